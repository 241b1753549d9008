/* The first phase of a step: agglomerates jump, run by run, on doubled rows. */

typedef struct {
    labelling labels;
    uint32_t *order;
    uint32_t *overlap;
    uint32_t *ties;
} agglomerate_space;

INLINE agglomerate_space make_agglomerate_space(const torus *t, arena *space) {
    agglomerate_space a = {.labels = make_labelling(t->layout, t->solid, space)};
    a.order = TAKE(space, uint32_t, t->solid / 2 + 1);
    point size = table_size(offsets_within(t->side, t->ranges.agglomerate), t->dims);
    uint64_t entries = (uint64_t)size.z * size.y * size.x;
    a.overlap = TAKE(space, uint32_t, entries);
    a.ties = TAKE(space, uint32_t, entries);
    return a;
}

/* Lifts an agglomerate, or puts it down, at an offset from where it was found. */
KERNEL INLINE void flip_runs(const torus *t, int dims, uint64_t *rows, const run *runs,
                             uint32_t i, point offset) {
    do {
        run r = runs[i];
        uint64_t *row = row_near(t, dims, rows, r.row, offset.z, offset.y);
        flip_run(t->side.x, t->edges, row, r.x + offset.x, r.length);
        i = r.next;
    } while (i && !*t->stop);
}

KERNEL INLINE void move_agglomerate(const torus *t, int dims, const agglomerate_space *a,
                                    uint64_t *rows, uint32_t root, int32_t range,
                                    bool short_range, uint64_t random) {
    box offsets = short_range ? (box){{0, -range, -range}, {0, range, range}}
                              : offsets_within(t->side, range);
    point size = table_size(offsets, dims);
    /* A short table is local, so that the compiler can keep it in registers. */
    _Alignas(64) uint32_t local[(2 * SHORT_RANGE + 3) * 2 * GROUP];
    uint32_t *overlap = short_range ? local : a->overlap;
    if (short_range) {
        UNROLL for (int32_t i = 0; i < size.y * size.x; i += GROUP) {
            __builtin_memset(local + i, 0, GROUP * sizeof *local);
        }
    } else {
        __builtin_memset(overlap, 0, (size_t)size.z * size.y * size.x * sizeof *overlap);
    }

    flip_runs(t, dims, rows, a->labels.runs, root, (point){0});
    run r = a->labels.runs[root];
    for (;;) {
        if (*t->stop)
            return;
        run part = {r.row, r.x, MIN(r.length, LONGEST_PART), 0};
        if (short_range)
            add_short_overlap(t, rows, part, range, size.x, overlap);
        else
            add_overlap(t, dims, rows, part, range, offsets, overlap);
        if (r.length > LONGEST_PART)
            r = (run){r.row, r.x + LONGEST_PART, r.length - LONGEST_PART, r.next};
        else if (r.next)
            r = a->labels.runs[r.next];
        else
            break;
    }
    point offset = short_range
                       ? best_short_offset(range, offsets, overlap, random)
                       : best_offset(dims, range, offsets, overlap, a->ties, random);
    flip_runs(t, dims, rows, a->labels.runs, root, offset);
}

/* The runs of a large pattern outgrow the cache, and a shuffled order jumps among them. So
 * scouts walk the next agglomerates, one run further at each move. */
enum { CACHED_RUNS = 1 << 14, SCOUTS = 8 };

INLINE void scout(const labelling *labels, uint32_t *scouts, uint32_t k, uint32_t root) {
    for (int i = 0; i < SCOUTS; i++) {
        scouts[i] = labels->runs[scouts[i]].next;
        __builtin_prefetch(labels->runs + scouts[i]);
    }
    scouts[k % SCOUTS] = root;
    __builtin_prefetch(labels->runs + root);
    __builtin_prefetch(labels->size + root);
}

/* Takes rows that are not doubled, and leaves them doubled. */
KERNEL NOINLINE void move_agglomerates(const torus *shared, const agglomerate_space *a,
                                       uint64_t *rows, uint64_t order_key,
                                       uint64_t ties_key) {
    const torus local = *shared, *t = &local; /* a copy, which no store can alias */
    uint32_t runs = label(a->labels, t->domain, rows, true, t->stop), count = 0;
    for (uint32_t i = 0; i < runs; i++) {
        a->order[count] = i;
        count += a->labels.size[i] >= 2;
    }
    shuffle(a->order, count, order_key, t->stop);
    double_rows(t->layout, rows);

    uint32_t scouts[SCOUTS] = {0};
    for (uint32_t k = 0; k < count && !*t->stop; k++) {
        uint32_t root = a->order[k];
        if (runs > CACHED_RUNS && k + SCOUTS < count)
            scout(&a->labels, scouts, k, a->order[k + SCOUTS]);
        uint32_t size = a->labels.size[root];
        int32_t range = agglomerate_range(&t->ranges, size);
        uint64_t random = draw(ties_key, k);
        /* Constant arguments let the compiler specialise each call. */
        if (t->dims == 3)
            move_agglomerate(t, 3, a, rows, root, range, false, random);
        else if (!is_short(t, size, range))
            move_agglomerate(t, 2, a, rows, root, range, false, random);
        else if (range == 1)
            move_agglomerate(t, 2, a, rows, root, 1, true, random);
        else if (range == 2)
            move_agglomerate(t, 2, a, rows, root, 2, true, random);
        else
            move_agglomerate(t, 2, a, rows, root, 3, true, random);
    }
}
