/* The rule, written plainly, for a torus of any dimension. Start reading at `step`. */
#include "random.h"
#include "ranges.h"

enum { VOID, SOLID, VISITED };

typedef struct {
    const ca_domain *domain;
    uint32_t volume;
    uint32_t stride[CA_MAX_DIMS];
    range_table ranges;
    uint8_t *grid;
    uint32_t *cells; /* the solid cells, mover after mover */
    uint32_t *start; /* agglomerate i is cells[start[i]] to cells[start[i + 1] - 1] */
    uint32_t *order;
    uint32_t *ties;
    ca_stop stop;
} world;

/* The search for one mover's best offsets. An offset is held as the index of the cell to
 * which it takes cell 0. */
typedef struct {
    const uint32_t *cells;
    uint32_t size;
    int64_t best;
    uint32_t ties;
} search;

static uint32_t shifted(const world *w, uint32_t cell, uint32_t offset) {
    uint32_t result = 0;
    for (uint32_t axis = 0; axis < w->domain->dims; axis++) {
        uint32_t stride = w->stride[axis];
        result += (cell / stride + offset / stride) % w->domain->side[axis] * stride;
    }
    return result;
}

/* The cell behind face number `face`, of 2 * dims. */
static uint32_t neighbour(const world *w, uint32_t cell, uint32_t face) {
    uint32_t stride = w->stride[face / 2], side = w->domain->side[face / 2];
    uint32_t x = cell / stride % side;
    return cell - x * stride +
           (uint32_t)wrap((int32_t)x + (face % 2 ? 1 : -1), side) * stride;
}

/* The faces that the lifted mover would share with other solid, or -1 if it does not fit.
 */
static int64_t attractivity(const world *w, const search *mover, uint32_t offset) {
    int64_t faces = 0;
    for (uint32_t i = 0; i < mover->size; i++) {
        uint32_t target = shifted(w, mover->cells[i], offset);
        if (w->grid[target] || *w->stop)
            return -1;
        for (uint32_t face = 0; face < 2 * w->domain->dims; face++)
            faces += w->grid[neighbour(w, target, face)];
    }
    return faces;
}

/* Tries, in row-major order, every way to spend `range` on the axes from `axis` on. */
static void try_offsets(world *w, search *mover, uint32_t axis, uint32_t offset,
                        int32_t range) {
    if (axis == w->domain->dims) {
        int64_t faces = attractivity(w, mover, offset);
        if (faces > mover->best) {
            mover->best = faces;
            mover->ties = 0;
        }
        if (faces == mover->best)
            w->ties[mover->ties++] = offset;
        return;
    }
    int32_t side = (int32_t)w->domain->side[axis], highest = highest_offset(side, range);
    for (int32_t d = lowest_offset(side, range); d <= highest && !*w->stop; d++)
        try_offsets(w, mover, axis + 1, offset + (uint32_t)wrap(d, side) * w->stride[axis],
                    range - ABS(d));
}

static void move(world *w, const uint32_t *cells, uint32_t size, int32_t range,
                 uint64_t random) {
    /* Lifting the mover first keeps it from blocking or attracting itself. */
    for (uint32_t i = 0; i < size; i++)
        w->grid[cells[i]] = VOID;
    search mover = {.cells = cells, .size = size};
    try_offsets(w, &mover, 0, 0, range);
    for (uint32_t i = 0; i < size && !*w->stop; i++)
        w->grid[shifted(w, cells[i], w->ties[below(random, mover.ties)])] = SOLID;
}

/* Lists the agglomerates in the order of their first cells, and returns their number. */
static uint32_t find_agglomerates(world *w) {
    uint32_t count = 0;
    w->start[0] = 0;
    for (uint32_t first = 0; first < w->volume; first++) {
        if (w->grid[first] != SOLID)
            continue;
        uint32_t end = w->start[count];
        w->grid[w->cells[end++] = first] = VISITED;
        for (uint32_t i = w->start[count]; i < end; i++) {
            if (*w->stop)
                return 0;
            for (uint32_t face = 0; face < 2 * w->domain->dims; face++) {
                uint32_t next = neighbour(w, w->cells[i], face);
                if (w->grid[next] == SOLID)
                    w->grid[w->cells[end++] = next] = VISITED;
            }
        }
        if (end - w->start[count] >= 2)
            w->start[++count] = end;
    }
    for (uint32_t cell = 0; cell < w->volume; cell++)
        w->grid[cell] = w->grid[cell] != VOID;
    return count;
}

static void step(world *w, const ca_batch *batch, uint32_t pattern, uint64_t number) {
    /* First the agglomerates jump, rigidly, in a random order. */
    uint32_t count = find_agglomerates(w);
    for (uint32_t i = 0; i < count; i++)
        w->order[i] = i;
    shuffle(w->order, count, stream(batch, pattern, number, AGGLOMERATE_ORDER), w->stop);
    uint64_t ties = stream(batch, pattern, number, AGGLOMERATE_TIES);
    for (uint32_t k = 0; k < count && !*w->stop; k++) {
        uint32_t start = w->start[w->order[k]], size = w->start[w->order[k] + 1] - start;
        move(w, w->cells + start, size, agglomerate_range(&w->ranges, size), draw(ties, k));
    }

    /* Then every solid cell jumps, on its own, in a random order. */
    count = 0;
    for (uint32_t cell = 0; cell < w->volume && !*w->stop; cell++)
        if (w->grid[cell])
            w->cells[count++] = cell;
    shuffle(w->cells, count, stream(batch, pattern, number, CELL_ORDER), w->stop);
    ties = stream(batch, pattern, number, CELL_TIES);
    for (uint32_t k = 0; k < count && !*w->stop; k++)
        move(w, w->cells + k, 1, w->ranges.cell, draw(ties, k));
}

ca_status ca_plain_advance(const ca_model *model, const ca_batch *batch,
                           uint64_t steps_done, uint64_t steps, arena *space,
                           ca_stop stop) {
    world w = {.domain = &model->domain, .volume = 1, .stop = stop};
    for (uint32_t axis = w.domain->dims; axis-- > 0; w.volume *= w.domain->side[axis])
        w.stride[axis] = w.volume;
    w.ranges = ca_make_ranges(model, space);
    w.cells = TAKE(space, uint32_t, model->solid);
    w.start = TAKE(space, uint32_t, model->solid / 2 + 1);
    w.order = TAKE(space, uint32_t, model->solid / 2);
    w.ties = TAKE(space, uint32_t, w.volume);
    if (!space->memory)
        return CA_OK;

    for (uint32_t pattern = 0; pattern < batch->count; pattern++) {
        w.grid = batch->patterns + (size_t)pattern * w.volume;
        for (uint64_t i = 1; i <= steps && !*stop; i++)
            step(&w, batch, pattern, steps_done + i);
    }
    return *stop ? CA_STOPPED : CA_OK;
}
