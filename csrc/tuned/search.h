/* Where cells jump. Each lane judges one cell, and 14 of its candidates at a time. */

/* Each lane's choice: its line, and how many candidates come before it, modulo 2^16. */
typedef struct {
    uint32_t line[LANES];
    vector number;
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
    return (a & b) | (c & (a ^ b));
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
 * highest, those with a 0 drop out if any has a 1. The first pass settles two digits. */
KERNEL INLINE void keep_best(int dims, const neighbourhood *n) {
    rating *first = n->ratings, *end = first + n->line_count;
    vector fours = {0}, twos = {0}, sixes = {0}, odd = {0};
    for (uint32_t i = 0; i < n->line_count; i++) {
        rating *r = first + i;
        rate(dims, n, n->lines + i, r);
        fours |= r->running & r->digit[2];
        twos |= r->running & r->digit[1];
        if (dims == 3)
            sixes |= r->running & r->digit[2] & r->digit[1];
    }
    vector no_four = (vector)(fours == 0);
    vector no_two = (vector)((sixes | (twos & no_four)) == 0);
    for (rating *r = first; r < end; r++) {
        r->running &= (r->digit[2] | no_four) & (r->digit[1] | no_two);
        odd |= r->running & r->digit[0];
    }
    vector no_odd = (vector)(odd == 0);
    for (rating *r = first; r < end; r++)
        r->running &= r->digit[0] | no_odd;
}

/* A lane can count the candidates of this many lines. More are taken in batches. */
enum { COUNTABLE_LINES = INT16_MAX / PANE_COLUMNS };

/* Draws one of the candidates in the running, counting them in row-major order. */
KERNEL INLINE void choose(const neighbourhood *n, uint32_t batches, const movers *m,
                          choices *restrict c) {
    rating *ratings = n->ratings;
    wide_lanes rest = {0};
    vector count = {0};
    for (uint32_t batch = 1, i = 0; batch <= batches; batch++) {
        vector start = count;
        for (; i < MIN(batch * COUNTABLE_LINES, n->line_count); i++) {
            ratings[i].before = count;
            count += count_each(ratings[i].running);
        }
        lanes found = {count - start};
        for (int lane = 0; lane < LANES; lane++)
            rest.lane[lane] += found.lane[lane];
    }
    below_each(m->random, (uint32_t *)rest.lane, LANES);
    c->number = __builtin_convertvector(rest.all, vector);

    /* The chosen line is the last one that is reached with some of the draw left. */
    for (int lane = 0; lane < LANES; lane++)
        c->line[lane] = (uint32_t)-1;
    for (uint32_t batch = 1, i = 0; batch <= batches; batch++) {
        vector start = batch > 1 ? ratings[i].before : (vector){0};
        lanes left = {c->number}, reached = {0};
        if (batches > 1)
            for (int lane = 0; lane < LANES; lane++)
                left.lane[lane] = (uint16_t)MAX(-1, MIN(rest.lane[lane], INT16_MAX));
        for (; i < MIN(batch * COUNTABLE_LINES, n->line_count); i++)
            reached.all -= (vector)((signed_vector)(ratings[i].before - start) <=
                                    (signed_vector)left.all);
        lanes found = {(batch < batches ? ratings[i].before : count) - start};
        for (int lane = 0; lane < LANES; lane++) {
            c->line[lane] += reached.lane[lane];
            rest.lane[lane] -= found.lane[lane];
        }
    }
}

/* Chooses for every lane, and returns a bit for each whose cell leaves its place. */
KERNEL INLINE uint32_t search(const torus *t, int dims, const neighbourhood *n,
                              const uint16_t *strips, const movers *m, choices *c) {
    look(t, dims, n, strips, m);
    keep_best(dims, n);
    if (n->line_count <= COUNTABLE_LINES) /* a constant lets the compiler specialise */
        choose(n, 1, m, c);
    else
        choose(n, (n->line_count - 1) / COUNTABLE_LINES + 1, m, c);
    const rating *home = n->ratings + n->home;
    vector own = home->before + count_each(home->running & (uint16_t)(n->own - 1));
    lanes elsewhere;
    for (int i = 0; i < LANES; i++)
        elsewhere.lane[i] = c->line[i] != n->home;
    elsewhere.all |= (n->own & ~home->running) | (own ^ c->number);
    return lanes_set((vector)(elsewhere.all != 0));
}

KERNEL INLINE point chosen_offset(const neighbourhood *n, const choices *c, uint32_t lane) {
    const rating *r = n->ratings + c->line[lane];
    point offset = n->lines[c->line[lane]].start;
    offset.x += (int32_t)select_bit(r->running[lane],
                                    (uint16_t)(c->number[lane] - r->before[lane]));
    return offset;
}
