/* Finds the particles of a pattern of any dimension, by union-find on runs.
 *
 * A run is a stretch of solid cells within one word of a row. Runs are numbered in
 * row-major order, and a particle's root is its lowest run. */

typedef struct {
    uint32_t row;
    int32_t x, length;
    uint32_t next; /* the particle's next run, or 0 after its last */
} run;

typedef struct {
    run *runs;
    uint32_t *parent;
    uint32_t *size;      /* cells in the particle, for a root; 0 for other runs */
    uint32_t *first_run; /* for each word of the rows */
} labelling;

INLINE labelling make_labelling(row_layout layout, uint32_t most_solid, arena *space) {
    uint32_t most_runs = MIN(most_solid, layout.count * (uint32_t)((layout.width + 1) / 2));
    labelling labels;
    labels.runs = TAKE(space, run, most_runs);
    /* `size` follows `parent`, since list_runs needs their room in one piece. */
    labels.parent = TAKE(space, uint32_t, 2 * (uint64_t)most_runs + BLOCK);
    labels.size = labels.parent ? labels.parent + most_runs : NULL;
    labels.first_run = TAKE(space, uint32_t, (uint64_t)layout.count *layout.words + 1);
    return labels;
}

INLINE uint64_t run_starts(uint64_t word) {
    return word & ~(word << 1);
}

INLINE uint32_t find_root(uint32_t *parent, uint32_t i) {
    /* Two hops nearly always arrive, and cost less than a mispredicted branch. */
    uint32_t root = parent[parent[i]];
    while (parent[root] != root)
        root = parent[root] = parent[parent[root]];
    return parent[i] = root;
}

INLINE void join(uint32_t *parent, uint32_t a, uint32_t b) {
    a = find_root(parent, a);
    b = find_root(parent, b);
    parent[MAX(a, b)] = MIN(a, b);
}

/* Joins the runs of two neighbouring rows wherever they touch. */
KERNEL INLINE void join_rows(labelling labels, row_layout layout, const uint64_t *rows,
                             size_t a, size_t b) {
    for (uint32_t i = 0; i < layout.words; i++) {
        uint64_t word_a = rows[a * layout.pitch + i], word_b = rows[b * layout.pitch + i];
        uint32_t before_a = labels.first_run[a * layout.words + i] - 1;
        uint32_t before_b = labels.first_run[b * layout.words + i] - 1;
        for (uint64_t touch = run_starts(word_a & word_b); touch; touch &= touch - 1) {
            uint64_t so_far = touch ^ (touch - 1);
            join(labels.parent, before_a + count_bits(run_starts(word_a) & so_far),
                 before_b + count_bits(run_starts(word_b) & so_far));
        }
    }
}

/* Lists the runs, each as a particle of its own, and returns their number. */
KERNEL INLINE uint32_t list_runs(labelling labels, row_layout layout, const uint64_t *rows,
                                 ca_stop stop) {
    /* At first the room of `parent` and `size` lists where each run starts and ends. */
    uint32_t *ends = labels.parent, *first_run = labels.first_run;
    uint32_t x_bits = bits_for(layout.width + 1);
    for (uint32_t r = 0; r < layout.count && !*stop; r++, rows += layout.pitch)
        for (uint32_t i = 0; i < layout.words; i++) {
            uint32_t first = (r << x_bits) + 64 * i;
            uint64_t word = rows[i];
            *first_run++ = (uint32_t)((ends - labels.parent) / 2);
            ends = list_bits(ends, word ^ word << 1, first);
            *ends = first + 64; /* for a run that lasts to the end of the word */
            ends += word >> 63;
        }
    uint32_t count = *first_run = (uint32_t)((ends - labels.parent) / 2);
    for (size_t i = 0; i < count; i++) {
        uint32_t start = labels.parent[2 * i], end = labels.parent[2 * i + 1];
        labels.runs[i] = (run){start >> x_bits, (int32_t)(start & ((1u << x_bits) - 1)),
                               (int32_t)(end - start), 0};
    }
    for (uint32_t i = 0; i < count; i++) {
        labels.parent[i] = i;
        labels.size[i] = 0;
    }
    return count;
}

/* Joins the runs that meet along a row: from word to word, and across the seam. */
KERNEL INLINE void join_along_rows(labelling labels, row_layout layout,
                                   const uint64_t *rows, bool periodic, ca_stop stop) {
    uint32_t last_x = (uint32_t)layout.width - 1;
    const uint32_t *first = labels.first_run;
    for (uint32_t r = 0; r < layout.count && !*stop;
         r++, rows += layout.pitch, first += layout.words) {
        for (uint32_t i = 1; i < layout.words; i++)
            if (rows[i] & rows[i - 1] >> 63)
                join(labels.parent, first[i] - 1, first[i]);
        if (periodic && rows[0] & rows[last_x / 64] >> last_x % 64 & 1)
            join(labels.parent, first[0], first[layout.words] - 1);
    }
}

/* Labels rows that are not doubled, and returns the number of runs. */
KERNEL static uint32_t label(labelling labels, const ca_domain *domain,
                             const uint64_t *rows, bool periodic, ca_stop stop) {
    row_layout layout = rows_of(domain);
    uint32_t count = list_runs(labels, layout, rows, stop);
    join_along_rows(labels, layout, rows, periodic, stop);

    /* Along each other axis the rows form blocks, in which a row's neighbour is `stride`
     * rows back, or at the block's far end. */
    for (uint32_t axis = domain->dims - 1, stride = 1; axis-- > 0;) {
        uint32_t block = stride * domain->side[axis];
        for (uint32_t start = 0; start < layout.count; start += block)
            for (uint32_t r = periodic ? 0 : stride; r < block && !*stop; r++)
                join_rows(labels, layout, rows, start + r,
                          start + (r < stride ? r + block : r) - stride);
        stride = block;
    }

    /* A parent has a lower number than its child, so it already points to the root. */
    for (uint32_t i = 0; i < count && !*stop; i++) {
        uint32_t root = labels.parent[i] = labels.parent[labels.parent[i]];
        uint32_t second = labels.runs[root].next;
        labels.size[root] += (uint32_t)labels.runs[i].length;
        labels.runs[root].next = i;
        labels.runs[i].next = second; /* for a root this undoes the line above */
    }
    return *stop ? 0 : count;
}
