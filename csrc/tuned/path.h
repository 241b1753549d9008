/* The tuned path: the rule of plain.c on bits, for two and three dimensions. Each
 * instruction set compiles this once; tile.h says what it must supply. */
#include "../random.h"
#include "../ranges.h"

#include "rows.h"
#include "particles.h"
#include "measure.h"
#include "torus.h"
#include "agglomerates.h"
#include "strips.h"
#include "neighbourhood.h"
#include "search.h"
#include "memo.h"
#include "cells.h"

typedef struct {
    torus torus;
    agglomerate_space agglomerates;
    neighbourhood neighbourhood;
    lane lanes[MOST_LANES];
} world;

/* One step of the patterns from number `first` of the batch on, a lane each. */
KERNEL static void step(world *w, const ca_batch *batch, uint32_t first, uint32_t lanes,
                        uint64_t number) {
    const torus local = w->torus, *t = &local; /* a copy, which no store can alias */
    strip_layout strips = w->neighbourhood.strips;
    for (uint32_t i = 0; i < lanes; i++) {
        lane *l = w->lanes + i;
        move_agglomerates(t, &w->agglomerates, l->rows,
                          stream(batch, first + i, number, AGGLOMERATE_ORDER),
                          stream(batch, first + i, number, AGGLOMERATE_TIES));
        if (*t->stop)
            return;
        strips_from_doubled_rows(t, strips, l->rows, l->strips);
        list_cells(t, l->rows, l->cells);
        shuffle(l->cells, t->solid, stream(batch, first + i, number, CELL_ORDER), t->stop);
        l->ties_key = stream(batch, first + i, number, CELL_TIES);
    }
    move_cells[w->neighbourhood.kind](&w->torus, &w->neighbourhood, w->lanes, lanes);
    for (uint32_t i = 0; i < lanes && !*t->stop; i++)
        rows_from_strips(t, strips, w->lanes[i].strips, w->lanes[i].rows);
}

KERNEL static ca_status advance(const ca_model *model, const ca_batch *batch,
                                uint64_t steps_done, uint64_t steps, arena *space,
                                ca_stop stop) {
    world w = {.torus = make_torus(model, space, stop)};
    const torus *t = &w.torus;
    const neighbourhood *n = &w.neighbourhood;
    w.agglomerates = make_agglomerate_space(t, space);
    w.neighbourhood = make_neighbourhood(t, space);

    /* Large patterns get fewer lanes, so that together they stay in the cache. */
    uint32_t cells = volume(&model->domain);
    uint32_t lanes = MAX(1, MIN(MIN(batch->count, MOST_LANES), (1u << 23) / cells));
    for (lane *l = w.lanes; l < w.lanes + lanes; l++) {
        l->rows = TAKE(space, uint64_t, (uint64_t)t->layout.count * t->layout.pitch);
        arena_take(
            space,
            sizeof(tile)); /* ONE_TILE may start a few rows early, and ignores them */
        l->strips = TAKE(space, uint16_t, (uint64_t)t->side.z *plane_size(n->strips));
        l->cells = TAKE(space, uint32_t, t->solid + BLOCK);
        l->ranks = TAKE(space, ranking, n->count);
    }
    if (!space->memory)
        return CA_OK;

    for (uint32_t first = 0, busy; first < batch->count && !*stop; first += busy) {
        /* Rounds of equal size spare the last one from running nearly empty. */
        uint32_t left = batch->count - first, rounds = (left - 1) / lanes + 1;
        busy = (left - 1) / rounds + 1;
        uint8_t *patterns = batch->patterns + (size_t)first * cells;
        for (uint32_t i = 0; i < busy; i++)
            pack_rows(t->layout, patterns + (size_t)i * cells, w.lanes[i].rows);
        for (uint64_t i = 1; i <= steps && !*stop; i++)
            step(&w, batch, first, busy, steps_done + i);
        for (uint32_t i = 0; i < busy && !*stop; i++)
            unpack_rows(t->layout, w.lanes[i].rows, patterns + (size_t)i * cells);
    }
    return *stop ? CA_STOPPED : CA_OK;
}

KERNEL static void scatter_batch(const ca_model *model, const ca_batch *batch,
                                 ca_stop stop) {
    uint32_t cells = volume(&model->domain);
    for (uint32_t i = 0; i < batch->count; i++)
        scatter(batch->patterns + (size_t)i * cells, cells, model->solid,
                stream(batch, i, 0, PLACEMENT), stop);
}

const path_table PATH = {scatter_batch, advance, particle_sizes, l1_distances};
