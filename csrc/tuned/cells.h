/* The second phase of a step: single cells jump, a round of them at a time.
 *
 * One move must wait for the one before it, so a round has a cell of each pattern in the
 * team. A small team fills the spare lanes with its next cells. Their choices stand unless
 * an earlier move in the round changes what they saw, and then they choose again. */

INLINE int32_t gap(int32_t a, int32_t b, int32_t side) {
    return MIN(ABS(a - b), side - ABS(a - b));
}

/* A bit for each lane whose cell is near enough to see a jump by `by` from `from`. */
KERNEL INLINE uint32_t disturbed(const torus *t, int dims, const movers *m, point from,
                                 point by) {
    int32_t reach = t->ranges.cell + 1 + ABS(by.z) + ABS(by.y) + ABS(by.x);
    lanes near;
    for (int i = 0; i < LANES; i++) {
        point cell = unpack_point(t, dims, m->cell[i]);
        int32_t distance = (dims == 3 ? gap(from.z, cell.z, t->side.z) : 0) +
                           gap(from.y, cell.y, t->side.y) + gap(from.x, cell.x, t->side.x);
        near.lane[i] = distance <= reach ? UINT16_MAX : 0;
    }
    return lanes_set(near.all);
}

/* Moves the cells that are `leaving`, and returns the lanes that must choose again. Shifted
 * to a lane, `followers` has a bit for each later cell of the same pattern. */
KERNEL INLINE uint32_t jump(const torus *t, int dims, const neighbourhood *n,
                            uint16_t *strips, const movers *m, const choices *c,
                            uint32_t leaving, uint32_t followers) {
    uint32_t again = 0;
    for (; leaving; leaving &= leaving - 1) {
        uint32_t lane = (uint32_t)__builtin_ctz(leaving);
        point from = unpack_point(t, dims, m->cell[lane]), by = chosen_offset(n, c, lane);
        size_t plane = plane_size(n->strips);
        size_t to_z = dims == 3 ? (size_t)wrap(from.z + by.z, t->side.z) : 0;
        uint16_t *own = strips + m->strips[lane];
        flip_cell(n->strips, own + (size_t)from.z * plane, from.y, from.x);
        flip_cell(n->strips, own + to_z * plane, from.y + by.y, from.x + by.x);
        if (followers) {
            uint32_t later = followers << lane;
            uint32_t stale = later & disturbed(t, dims, m, from, by);
            if (__builtin_expect(stale != 0, 0)) { /* so the next move need not wait */
                again |=
                    later & (stale | -stale); /* the first stale one, and all after it */
                leaving &= ~again;
            }
        }
    }
    return again;
}

/* The copies of `t` and `n` are ones that no store can alias. */
KERNEL INLINE void move_in_rounds(torus t, int dims, neighbourhood n, int copies,
                                  const team *team, uint32_t count) {
    n.strips.copies = copies;
    uint16_t *strips = team->members[0].strips;
    uint32_t depth = LANES / count; /* cells of one pattern in a round */
    const uint32_t *cells[LANES];
    uint64_t key[LANES];
    movers m = {0};
    for (uint32_t i = 0; i < LANES; i++) {
        const member *owner = team->members + i % count;
        m.strips[i] = (uint32_t)(owner->strips - strips);
        key[i] = skipped(owner->ties_key, i / count);
        cells[i] = owner->cells + i / count;
    }
    uint32_t followers = 0;
    for (uint32_t i = 1; i < depth; i++)
        followers |= 1u << i * count;
    for (uint32_t k = 0; k < t.solid; k += depth) {
        UNROLL for (uint32_t i = 0; i < LANES; i++) {
            m.cell[i] = cells[i][k];
        }
        for (uint32_t i = 0; i < LANES; i++)
            m.random[i] = draw(key[i], k);
        uint32_t busy = (uint32_t)ones((int32_t)(MIN(depth, t.solid - k) * count));
        for (uint32_t waiting = busy; waiting;) {
            if (*t.stop)
                return;
            choices c;
            uint32_t leaving = waiting & search(&t, dims, &n, strips, &m, &c);
            waiting = busy & jump(&t, dims, &n, strips, &m, &c, leaving, followers);
        }
    }
}

/* Constant arguments let the compiler specialise each call. */
KERNEL NOINLINE void move_cells(const torus *t, const neighbourhood *n, const team *team) {
    if (t->dims == 3)
        move_in_rounds(*t, 3, *n, n->strips.copies, team, team->count);
    else if (n->strips.copies == 2 && team->count == LANES)
        move_in_rounds(*t, 2, *n, 2, team, LANES);
    else if (n->strips.copies == 2)
        move_in_rounds(*t, 2, *n, 2, team, team->count);
    else
        move_in_rounds(*t, 2, *n, n->strips.copies, team, team->count);
}
