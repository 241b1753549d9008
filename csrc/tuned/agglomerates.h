/* The first phase of a step: agglomerates jump, run by run, on doubled rows.
 *
 * One table answers both questions about an offset. With the agglomerate lifted, let
 * overlap[o] count its cells that offset o would put onto solid. The offset is free if
 * overlap[o] is 0, and its attractivity is the sum of overlap over the neighbours of o. */

typedef struct {
    labelling labels;
    uint32_t *order;
    uint32_t *overlap;
    uint32_t *ties;
} agglomerate_space;

#ifndef HAS_COUNT_UNDER
/* Adds the set bits of `word` under `mask << j` to counts[j], for j from `first` to `last`.
 * A path may bring its own version, which may add anything to the rest of counts[0 ... 7].
 */
KERNEL INLINE void count_under(uint32_t *counts, uint64_t word, uint64_t mask,
                               int32_t first, int32_t last) {
    UNROLL for (int32_t j = 0; j < 8; j++) {
        if (first <= j && j <= last)
            counts[j] += count_bits(word & mask << j);
    }
}
#endif

/* The overlap table spans a box of offsets, and a rim of one more on each side. Its rows
 * are padded to whole vectors. */
INLINE point table_size(box offsets, int dims) {
    return (point){dims == 3 ? offsets.high.z - offsets.low.z + 3 : 1,
                   offsets.high.y - offsets.low.y + 3,
                   (offsets.high.x - offsets.low.x + 3 + 7) / 8 * 8};
}

INLINE int32_t table_index(box offsets, int dims, int32_t dz, int32_t dy) {
    point size = table_size(offsets, dims);
    int32_t plane = dims == 3 ? dz - offsets.low.z + 1 : 0;
    return (plane * size.y + dy - offsets.low.y + 1) * size.x - offsets.low.x + 1;
}

INLINE agglomerate_space make_agglomerate_space(const torus *t, arena *space) {
    point size = table_size(offsets_within(t->side, t->ranges.agglomerate), t->dims);
    agglomerate_space a = {.labels = make_labelling(t->layout, t->solid, space)};
    a.order = TAKE(space, uint32_t, t->solid / 2 + 1);
    a.overlap = TAKE(space, uint32_t, (uint64_t)size.z *size.y *size.x);
    a.ties = TAKE(space, uint32_t, (uint64_t)size.z *size.y *size.x);
    return a;
}

INLINE uint64_t *row_near(const torus *t, int dims, uint64_t *rows, uint32_t row,
                          int32_t dz, int32_t dy) {
    if (dims == 2)
        return rows + t->row_offset[(int64_t)row + dy];
    int32_t z = (int32_t)row / t->side.y, y = (int32_t)row % t->side.y;
    return rows + (size_t)wrap(z + dz, t->side.z) * t->side.y * t->layout.pitch +
           t->row_offset[y + dy];
}

KERNEL INLINE void lift(const torus *t, uint64_t *rows, const run *runs, uint32_t i) {
    do {
        run r = runs[i];
        uint64_t *row = rows + (size_t)r.row * t->layout.pitch;
        row[(uint32_t)r.x / 64] ^= ones(r.length) << (uint32_t)r.x % 64;
        flip_bits(row, (uint32_t)(r.x + t->side.x), ones(r.length));
        i = r.next;
    } while (i && !*t->stop);
}

KERNEL INLINE void put_down(const torus *t, int dims, uint64_t *rows, const run *runs,
                            uint32_t i, point offset) {
    do {
        run r = runs[i];
        uint64_t *row = row_near(t, dims, rows, r.row, offset.z, offset.y);
        int32_t width = t->side.x, x = r.x + offset.x;
        if (x < 0 || x + r.length > width) { /* on or over the seam */
            x = wrap(x, width);
            if (x + r.length > width)
                row[0] ^= ones(x + r.length - width);
        }
        flip_bits(row, (uint32_t)x, ones(r.length));
        flip_bits(row, (uint32_t)(x + width), ones(r.length));
        i = r.next;
    } while (i && !*t->stop);
}

/* Adds one run to the table. A word read from a doubled row serves `span` offsets. */
KERNEL INLINE void add_overlap(const torus *t, int dims, uint64_t *rows, run r,
                               int32_t range, box offsets, uint32_t *restrict overlap) {
    int32_t rim_z = dims == 3, left = offsets.low.x - 1;
    int32_t span = MIN(64, t->side.x + 1) - r.length + 1;
    for (int32_t dz = offsets.low.z - rim_z; dz <= offsets.high.z + rim_z; dz++)
        for (int32_t dy = offsets.low.y - 1; dy <= offsets.high.y + 1; dy++) {
            const uint64_t *row = row_near(t, dims, rows, r.row, dz, dy);
            uint32_t *counts = overlap + table_index(offsets, dims, dz, dy);
            int32_t reach = range + 1 - ABS(dz) - ABS(dy);
            int32_t first = MAX(-reach, left), last = MIN(reach, offsets.high.x + 1);
            if (span >= 8)
                for (int32_t dx = first - (first - left) % 8; dx <= last; dx += 8)
                    count_under(counts + dx,
                                bits_at(row, (uint32_t)wrap(r.x + dx, t->side.x)),
                                ones(r.length), MAX(first - dx, 0), MIN(last - dx, 7));
            else
                for (int32_t dx = first; dx <= last; dx++)
                    counts[dx] += count_bits(
                        bits_at(row, (uint32_t)wrap(r.x + dx, t->side.x)) & ones(r.length));
        }
}

/* The same in the common case, unrolled: two dimensions, a short range known to the
 * compiler, and a run so short that one word a row serves every offset. */
KERNEL INLINE void add_short_overlap(const torus *t, uint64_t *rows, run r, int32_t range,
                                     int32_t pitch, uint32_t *restrict overlap) {
    int32_t rim = range + 1;
    uint32_t x = (uint32_t)wrap(r.x - rim, t->side.x);
    uint64_t mask = ones(r.length) << x % 8;
    UNROLL for (int32_t dy = -rim; dy <= rim; dy++, overlap += pitch) {
        uint64_t word = word_at_byte(row_near(t, 2, rows, r.row, 0, dy), x / 8);
        int32_t first = ABS(dy), last = 2 * rim - ABS(dy);
        count_under(overlap, word, mask, first, MIN(last, 7));
        if (last == 8)
            overlap[8] += count_bits(word >> 8 & mask);
    }
}

/* Draws one of the most attractive free offsets. */
KERNEL INLINE point best_offset(int dims, int32_t range, box offsets,
                                const uint32_t *overlap, uint32_t *restrict ties,
                                uint64_t random) {
    point size = table_size(offsets, dims);
    int32_t plane = size.y * size.x;
    uint32_t best = 1, count = 0;
    for (int32_t dz = offsets.low.z; dz <= offsets.high.z; dz++)
        UNROLL for (int32_t dy = offsets.low.y; dy <= offsets.high.y; dy++) {
            int32_t reach = range - ABS(dz) - ABS(dy), last = MIN(reach, offsets.high.x);
            for (int32_t dx = MAX(-reach, offsets.low.x); dx <= last; dx++) {
                int32_t i = table_index(offsets, dims, dz, dy) + dx;
                const uint32_t *o = overlap + i;
                uint32_t faces = o[-1] + o[1] + o[-size.x] + o[size.x] +
                                 (dims == 3 ? o[-plane] + o[plane] : 0);
                uint32_t score = (faces + 1) & -(uint32_t)(*o == 0);
                count &= -(uint32_t)(score <= best);
                best = MAX(best, score);
                ties[count] = (uint32_t)i;
                count += score == best;
            }
        }
    int32_t i = (int32_t)ties[below(random, count)];
    return (point){dims == 3 ? i / plane + offsets.low.z - 1 : 0,
                   i % plane / size.x + offsets.low.y - 1, i % size.x + offsets.low.x - 1};
}

KERNEL INLINE void move_agglomerate(const torus *t, int dims, const agglomerate_space *a,
                                    uint64_t *rows, uint32_t root, int32_t range,
                                    bool short_range, uint64_t random) {
    box offsets = short_range ? (box){{0, -range, -range}, {0, range, range}}
                              : offsets_within(t->side, range);
    point size = table_size(offsets, dims);
    __builtin_memset(a->overlap, 0, (size_t)size.z * size.y * size.x * sizeof(uint32_t));

    lift(t, rows, a->labels.runs, root);
    uint32_t i = root;
    do {
        if (*t->stop)
            return;
        run r = a->labels.runs[i];
        if (short_range && r.length + 2 * range + 2 <= MIN(57, t->side.x + 1))
            add_short_overlap(t, rows, r, range, size.x, a->overlap);
        else
            add_overlap(t, dims, rows, r, range, offsets, a->overlap);
        i = r.next;
    } while (i);
    point offset = best_offset(dims, range, offsets, a->overlap, a->ties, random);
    put_down(t, dims, rows, a->labels.runs, root, offset);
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
KERNEL static void move_agglomerates(const torus *shared, const agglomerate_space *a,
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
        int32_t range = agglomerate_range(&t->ranges, a->labels.size[root]);
        uint64_t random = draw(ties_key, k);
        /* Constant arguments let the compiler specialise each call. */
        if (t->dims == 3)
            move_agglomerate(t, 3, a, rows, root, range, false, random);
        else if (range > SHORT_RANGE || 2 * range >= MIN(t->side.y, t->side.x))
            move_agglomerate(t, 2, a, rows, root, range, false, random);
        else if (range == 1)
            move_agglomerate(t, 2, a, rows, root, 1, true, random);
        else if (range == 2)
            move_agglomerate(t, 2, a, rows, root, 2, true, random);
        else
            move_agglomerate(t, 2, a, rows, root, 3, true, random);
    }
}
