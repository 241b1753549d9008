/* Where cells jump. Each lane judges one cell, and 14 of its candidates at a time. */

/* Each lane's choice: set bit number `rank` of `bits`, in line number `line`. */
typedef struct {
    uint32_t line[LANES];
    vector bits, rank;
} choices;

#ifndef HAS_COUNT_EACH
/* The number of set bits in each lane. */
KERNEL INLINE vector count_each(vector v) {
    v -= v >> 1 & 0x5555;
    v = (v & 0x3333) + (v >> 2 & 0x3333);
    return ((v + (v >> 4)) & 0x0F0F) * 0x0101 >> 8;
}
#endif

KERNEL INLINE vector majority(vector a, vector b, vector c) {
    return (a & b) | (c & (a | b));
}

/* Finds the free candidates of a line, and adds up their solid neighbours bit by bit. */
KERNEL INLINE void rate(int dims, const neighbourhood *n, const line *l,
                        rating *restrict r) {
    const vector *here = n->window + l->at, none = {0};
    vector left = *here << 1, right = *here >> 1, above = here[-1], below = here[1];
    vector front = dims == 3 ? *(here - n->plane) : none;
    vector back = dims == 3 ? here[n->plane] : none;
    vector odd[2] = {left ^ right ^ above, below ^ front ^ back};
    vector two[3] = {majority(left, right, above), majority(below, front, back),
                     odd[0] & odd[1]};
    r->running = l->candidates & ~*here;
    r->digit[0] = odd[0] ^ odd[1];
    r->digit[1] = two[0] ^ two[1] ^ two[2];
    r->digit[2] = majority(two[0], two[1], two[2]);
}

/* Leaves only the most attractive candidates in the running. Digit by digit, from the
 * highest, those with a 0 drop out if any has a 1. */
KERNEL INLINE void keep_best(int dims, const neighbourhood *n) {
    rating *ratings = n->ratings;
    vector seen = {0}, all_zero[3];
    for (uint32_t i = 0; i < n->line_count; i++) {
        rate(dims, n, n->lines + i, ratings + i);
        seen |= ratings[i].running & ratings[i].digit[2];
    }
    UNROLL for (int d = 2; d >= 0; d--) {
        all_zero[d] = (vector)(seen == 0);
        seen = (vector){0};
        for (rating *r = ratings; r < ratings + n->line_count; r++) {
            vector running = r->running;
            UNROLL for (int higher = 2; higher >= d; higher--) {
                running &= r->digit[higher] | all_zero[higher];
            }
            if (d > 0)
                seen |= running & r->digit[d - 1];
            else
                r->running = running;
        }
    }
}

/* A lane can count the candidates of this many lines. More are taken in batches. */
enum { COUNTABLE_LINES = INT16_MAX / PANE_COLUMNS };

/* Draws one of the candidates in the running, counting them in row-major order. */
KERNEL INLINE void choose(const neighbourhood *n, const movers *m, choices *restrict c) {
    int32_t rest[LANES] = {0};
    for (uint32_t first = 0; first < n->line_count; first += COUNTABLE_LINES) {
        lanes count = {0};
        for (uint32_t i = first; i < MIN(first + COUNTABLE_LINES, n->line_count); i++) {
            n->ratings[i].count = count_each(n->ratings[i].running);
            count.all += n->ratings[i].count;
        }
        for (int i = 0; i < LANES; i++)
            rest[i] += count.lane[i];
    }
    below_each(m->random, (uint32_t *)rest, LANES);
    for (int i = 0; i < LANES; i++)
        c->line[i] = (uint32_t)-1;

    /* The chosen line is the last one that is reached with some of the draw left. */
    vector bits = {0}, rank = {0};
    for (uint32_t first = 0; first < n->line_count; first += COUNTABLE_LINES) {
        lanes start, lines = {0};
        for (int i = 0; i < LANES; i++)
            start.lane[i] = (uint16_t)MAX(-1, MIN(rest[i], INT16_MAX));
        vector left = start.all;
        for (uint32_t i = first; i < MIN(first + COUNTABLE_LINES, n->line_count); i++) {
            vector passed = (vector)((signed_vector)left >> 15);
            vector running = n->ratings[i].running;
            bits = (bits & passed) | (running & ~passed);
            rank = (rank & passed) | (left & ~passed);
            lines.all += passed + 1;
            left -= n->ratings[i].count;
        }
        start.all -= left;
        for (int i = 0; i < LANES; i++) {
            c->line[i] += lines.lane[i];
            rest[i] -= start.lane[i];
        }
    }
    c->bits = bits;
    c->rank = rank;
}

/* Chooses for every lane, and returns a bit for each whose cell leaves its place. */
KERNEL INLINE uint32_t search(const torus *t, int dims, const neighbourhood *n,
                              const uint16_t *strips, const movers *m, choices *c) {
    look(t, dims, n, strips, m);
    keep_best(dims, n);
    choose(n, m, c);
    lanes elsewhere;
    for (int i = 0; i < LANES; i++)
        elsewhere.lane[i] = c->line[i] != n->home;
    elsewhere.all |=
        (n->own & ~c->bits) | (count_each(c->bits & (uint16_t)(n->own - 1)) ^ c->rank);
    return lanes_set((vector)(elsewhere.all != 0));
}

KERNEL INLINE point chosen_offset(const neighbourhood *n, const choices *c, uint32_t lane) {
    point offset = n->lines[c->line[lane]].start;
    offset.x += (int32_t)select_bit(c->bits[lane], c->rank[lane]);
    return offset;
}
