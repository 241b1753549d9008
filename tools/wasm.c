/* The core as the book's pages call it: square patterns, and plain numbers for structs. */
#include "ca.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

static const int32_t never = 0;

static ca_model model_of(uint32_t side, uint32_t solid, uint32_t sigma) {
    return (ca_model){sigma, sigma, solid, {2, {side, side}}};
}

uint32_t EXPORT(workspace)(uint32_t side, uint32_t solid, uint32_t sigma, uint32_t count) {
    ca_model model = model_of(side, solid, sigma);
    uint64_t moving = ca_advance_workspace(CA_PORTABLE, &model, count);
    uint64_t labelling = ca_particles_workspace(&model.domain);
    return (uint32_t)(moving > labelling ? moving : labelling);
}

int EXPORT(scatter)(uint8_t *patterns, uint32_t count, uint32_t side, uint32_t solid,
                    uint64_t seed) {
    ca_model model = model_of(side, solid, 0);
    return ca_scatter(CA_PORTABLE, &model, &(ca_batch){seed, 0, count, patterns}, &never);
}

int EXPORT(advance)(uint8_t *patterns, uint32_t count, uint32_t side, uint32_t solid,
                    uint64_t seed, uint32_t sigma, uint32_t done, uint32_t steps,
                    void *space) {
    ca_model model = model_of(side, solid, sigma);
    ca_batch batch = {seed, 0, count, patterns};
    return ca_advance(CA_PORTABLE, &model, &batch, done, steps, space, &never);
}

/* Writes the number of particles to found[0], and their sizes after it. */
int EXPORT(particles)(const uint8_t *pattern, uint32_t side, uint32_t *found, void *space) {
    ca_domain domain = {2, {side, side}};
    return ca_particles(CA_PORTABLE, &domain, 1, pattern, 1, found, found + 1, space,
                        &never);
}

int EXPORT(distances)(const uint64_t *a, const uint64_t *b, uint32_t count, uint32_t words,
                      uint32_t *out) {
    return ca_distances(CA_PORTABLE, a, count, b, count, words, out, &never);
}
