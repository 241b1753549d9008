/* Runs every path of the core on odd models, and prints one checksum a model.
 *
 * Each buffer has exactly the size that ca.h asks for, so a sanitizer sees any overrun. The
 * exit status is 1 if two paths disagree. Arguments: the number of models. */
#include "ca.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state = 1;
static const int32_t go_on = 0;

static uint32_t pick(uint32_t n) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % n;
}

static uint64_t hash(uint64_t sum, const void *data, size_t bytes) {
    for (size_t i = 0; i < bytes; i++)
        sum = (sum ^ ((const uint8_t *)data)[i]) * 1099511628211u;
    return sum;
}

static void require(ca_status status) {
    if (status != CA_OK)
        exit(2);
}

static uint64_t run(ca_path path, const ca_model *model, uint32_t cells, uint32_t count) {
    ca_batch batch = {UINT64_MAX, 7, count, malloc((size_t)count * cells)};
    void *space = malloc(ca_advance_workspace(path, model, count));
    require(ca_scatter(path, model, &batch, &go_on));
    require(ca_advance(path, model, &batch, 0, 2, space, &go_on));
    free(space);
    uint64_t sum = hash(0, batch.patterns, (size_t)count * cells);

    uint32_t *found = calloc(count, 4), *sizes = calloc(count * model->solid + 1, 4);
    space = malloc(ca_particles_workspace(&model->domain));
    for (int periodic = 0; periodic < 2; periodic++) {
        require(ca_particles(path, &model->domain, periodic, batch.patterns, count, found,
                             sizes, space, &go_on));
        sum = hash(hash(sum, found, count * 4), sizes, found[0] * 4);
    }

    uint32_t words = cells / 8, *distances = calloc(count * count, 4);
    uint64_t *packed = malloc((size_t)count * words * 8 + !words);
    memcpy(packed, batch.patterns, (size_t)count * words * 8);
    require(ca_distances(path, packed, count, packed, count, words, distances, &go_on));
    sum = hash(sum, distances, count * count * 4);
    free(batch.patterns), free(found), free(sizes), free(space), free(distances),
        free(packed);
    return sum;
}

int main(int argc, char **argv) {
    static const uint32_t wide[] = {15, 16, 17, 31, 32, 33, 57, 63, 64, 65, 128, 129};
    static const uint64_t sigmas[] = {0, 1, 2,  3,  5,          6,
                                      7, 8, 15, 25, 1000000000, UINT64_MAX};
    for (int left = argc > 1 ? atoi(argv[1]) : 0; left > 0;) {
        ca_model model = {.sigma = sigmas[pick(12)], .domain.dims = 2 + pick(2)};
        model.sigma_agglomerate = sigmas[pick(12)];
        if (pick(5) == 0)
            model.domain.dims = 1 + 3 * pick(2);
        uint64_t cells = 1, reach = 1, sigma = model.sigma | model.sigma_agglomerate;
        for (uint32_t axis = 0; axis < model.domain.dims; axis++) {
            uint32_t side = model.domain.side[axis] =
                pick(3) ? 3 + pick(14) : wide[pick(12)];
            cells *= side;
            reach *= sigma < side / 2 ? 2 * sigma + 3 : side;
        }
        uint32_t count = pick(4) ? 1 : 1 + pick(48);
        if (cells * reach * count > 300000)
            continue;
        model.solid = pick(8) ? pick((uint32_t)cells + 1) : pick(2) * (uint32_t)cells;

        uint64_t sum = run(CA_PLAIN, &model, (uint32_t)cells, count);
        for (ca_path path = CA_PORTABLE; path <= CA_AVX512 && ca_supports(path); path++)
            if (run(path, &model, (uint32_t)cells, count) != sum)
                return 1;
        printf("%016" PRIx64 "\n", sum);
        left--;
    }
    return 0;
}
