/* A shortcut for range 1 in two dimensions. The twelve cells within two steps decide where
 * a cell may go, so the answer of the search is kept for each of their 4096 states.
 *
 * An answer is the first four rows of the best level's tile, which hold all five
 * candidates. */

/* Folds the diamond of twelve cells in the top left 5 x 5 of a tile into twelve bits. */
KERNEL INLINE uint32_t surroundings(tile solid) {
    uint64_t words[4];
    __builtin_memcpy(words, &solid, sizeof words);
    uint64_t bits = words[0] & 0x000E001B000E0004u;
    bits |= bits >> 29;
    bits |= bits >> 9;
    return (uint32_t)((bits >> 2 | (words[1] & 4) << 1) % MEMO_SIZE);
}

/* Like can_move, but leaves the best candidates in `best`. */
KERNEL INLINE bool can_move_by_one(const torus *t, const neighbourhood *n,
                                   const uint16_t *strips, place at, uint64_t *best) {
    /* The diamond starts a row above the patch. */
    uint64_t *answer = n->memo + surroundings(tile_at(n->strips, strips - 1, at));
    if (__builtin_expect(!*answer, 0)) {
        ranking ranks;
        rank_patch(t, 2, n->strips, n->patches, strips, 0, at, &ranks);
        __builtin_memcpy(answer, &ranks.at_least[best_level(2, n, &ranks)], sizeof *answer);
    }
    *best = *answer;
    return *best != (uint64_t)1 << (16 + 2); /* row 1, column 2: the cell's own place */
}

KERNEL INLINE point draw_offset_of_one(uint64_t best, uint64_t random) {
    uint32_t bit = select_bit(best, below(random, count_bits(best)));
    return (point){0, (int32_t)(bit / 16) - 1, (int32_t)(bit % 16) - 2};
}
