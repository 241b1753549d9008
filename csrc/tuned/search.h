/* Where one cell may jump: all the candidates of a tile are judged at once.
 *
 * The result is a ranking: for each patch, and each k from 0 to 2 * dims, the tile of free
 * candidates with at least k solid neighbours. */

enum { LEVELS = 7 };

typedef struct {
    tile at_least[LEVELS];
} ranking;

/* Ranks the candidates of one patch, and returns the solid in it. */
KERNEL INLINE tile rank_patch(const torus *t, int dims, strip_layout s, const patch *p,
                              const uint16_t *strips, int32_t cell_z, place at,
                              ranking *result) {
    int32_t z = dims == 3 ? wrap(cell_z + p->corner.z, t->side.z) : 0;

    /* Masking the mover out keeps it from counting as its own neighbour. */
#define SOLID(z, dy, read)                                                                 \
    (tile_at(s, strips + (z) * plane_size(s) + dy, at) & ~p->mover[read])
    tile here = SOLID(z, 0, HERE);
    tile beside[6] = {here << 1, here >> 1, SOLID(z, -1, ABOVE), SOLID(z, 1, BELOW)};
    if (dims == 3) {
        beside[4] = SOLID(wrap(z - 1, t->side.z), 0, FRONT);
        beside[5] = SOLID(wrap(z + 1, t->side.z), 0, BEHIND);
    }
#undef SOLID

    /* Each solid neighbour raises a candidate from level k - 1 to level k. */
    tile at_least[LEVELS] = {p->candidates & ~here};
    UNROLL for (int face = 0; face < 2 * dims; face++) {
        UNROLL for (int k = face + 1; k > 0; k--) {
            at_least[k] |= at_least[k - 1] & beside[face];
        }
    }
    UNROLL for (int k = 0; k <= 2 * dims; k++) {
        result->at_least[k] = at_least[k];
    }
    return here;
}

/* Ranks all candidates, and says whether one is at least as attractive as the cell's place.
 * If there is only one patch, it lies at `only`. */
KERNEL INLINE bool can_move(const torus *t, int dims, const neighbourhood *n,
                            const uint16_t *strips, point cell, place only,
                            ranking *ranks) {
    tile here = {0};
    for (uint32_t i = 0; i < n->count; i++) {
        const patch *p = n->patches + i;
        place at = n->kind == ONE_TILE ? only : place_of(n->strips, cell, p->corner);
        here = rank_patch(t, dims, n->strips, p, strips, cell.z, at, ranks + i);
    }

    point corner = n->patches[n->home].corner;
    uint32_t faces = 0;
    if (n->kind == ONE_TILE) {
        /* The cell's neighbours are a cross in rows 5 to 7. */
        uint64_t rows_4_to_7, cross = (uint64_t)0x000200050002u << (16 - corner.x - 1);
        ranks->at_least[LEVELS - 1] = here;
        __builtin_memcpy(&rows_4_to_7, (uint16_t *)&ranks->at_least[LEVELS - 1] + 4, 8);
        faces = count_bits(rows_4_to_7 & cross);
    } else {
        UNROLL for (int k = 1; k <= 2 * dims; k++) {
            faces += ranks[n->home].at_least[k][-corner.y] >> -corner.x & 1;
        }
    }

    tile elsewhere = {0};
    for (uint32_t i = 0; i < n->count; i++)
        elsewhere |= ranks[i].at_least[faces] & ~n->patches[i].mover[HERE];
    return tile_any(elsewhere);
}

KERNEL INLINE uint32_t best_level(int dims, const neighbourhood *n, const ranking *ranks) {
    uint32_t level = 0;
    UNROLL for (int k = 1; k <= 2 * dims; k++) {
        tile reached = {0};
        for (uint32_t i = 0; i < n->count; i++)
            reached |= ranks[i].at_least[k];
        level += tile_any(reached);
    }
    return level;
}

/* Puts one level of several patches into row-major order: within a band they take turns. */
KERNEL INLINE void interleave(const neighbourhood *n, const ranking *ranks, uint32_t level,
                              uint16_t *restrict rows) {
    for (uint32_t i = 0, band; i < n->count; i += band, rows += band * TILE_ROWS) {
        band = n->patches[i].band;
        const uint16_t *first = (const uint16_t *)&ranks[i].at_least[level];
        size_t next = sizeof(ranking) / sizeof(uint16_t);
#define INTERLEAVE(band)                                                                   \
    for (size_t row = 0; row < TILE_ROWS; row++)                                           \
        for (size_t j = 0; j < band; j++)                                                  \
    rows[row * band + j] = first[j * next + row]
        /* With a constant width the compiler uses vector shuffles. */
        if (band == 1) {
            INTERLEAVE(1);
        } else if (band == 2) {
            INTERLEAVE(2);
        } else if (band == 4) {
            INTERLEAVE(4);
        } else {
            INTERLEAVE(band);
        }
#undef INTERLEAVE
    }
}

/* Draws one of the most attractive candidates, counting them in row-major order. */
KERNEL INLINE point draw_offset(int dims, const neighbourhood *n, const ranking *ranks,
                                uint64_t random) {
    typedef uint64_t four_rows __attribute__((may_alias));
    uint32_t level = best_level(dims, n, ranks);
    const four_rows *words = (const four_rows *)&ranks->at_least[level];
    if (n->count > 1) {
        interleave(n, ranks, level, n->rows);
        words = (const four_rows *)n->rows;
    }

    /* counts[i] is the number of candidates before word i. */
    uint32_t four_counts[5], *counts = n->count > 1 ? n->counts : four_counts, word = 0;
    counts[0] = 0;
    for (size_t i = 0; i < 4 * (size_t)n->count; i++)
        counts[i + 1] = counts[i] + count_bits(words[i]);
    uint32_t chosen = below(random, counts[4 * n->count]);
    for (size_t i = 1; i < 4 * (size_t)n->count; i++)
        word += counts[i] <= chosen;
    uint32_t bit = select_bit(words[word], chosen - counts[word]),
             row = 4 * word + bit / 16;

    point offset = n->count > 1 ? n->row_start[row] : n->patches->corner;
    offset.y += n->count > 1 ? 0 : (int32_t)row;
    offset.x += (int32_t)(bit % 16);
    return offset;
}
