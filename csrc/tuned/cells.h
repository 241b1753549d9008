/* The second phase of a step: single cells jump.
 *
 * One move must wait for the one before it. So a few patterns take turns, a cell each, and
 * the processor overlaps their work. */

enum { MOST_LANES = 16 };

/* One of the patterns that take turns. */
typedef struct {
    uint64_t *rows;
    uint16_t *strips;
    uint32_t *cells; /* its solid cells, in the order in which they move */
    uint64_t ties_key;
    ranking *ranks; /* what the search found for the current cell, or ... */
    uint64_t best;  /* ... what the memo did */
    int32_t index[BLOCK], shift[BLOCK]; /* the places of the next cells' only patch */
} lane;

/* Works out places a block ahead, which lets the compiler vectorise them. */
KERNEL INLINE void look_ahead(const torus *t, const neighbourhood *n, lane *restrict l,
                              const uint32_t *restrict cells) {
    for (size_t i = 0; i < BLOCK; i++) {
        place at = place_of(n->strips, unpack_point(t, 2, cells[i]), n->patches->corner);
        l->index[i] = at.index;
        l->shift[i] = at.shift;
    }
}

KERNEL INLINE void take_turns(torus t, neighbourhood n, search_kind kind, lane *lanes,
                              uint32_t lane_count) {
    /* Restating what is known of this kind of search turns it into constants. */
    int dims = kind == ANY_3D ? 3 : 2;
    patch only = *n.patches;
    n.kind = kind;
    if (kind == ONE_TILE)
        only.corner = ONE_TILE_CORNER;
    bool one_patch = kind == ONE_TILE || kind == RANGE_ONE;
    if (one_patch) {
        n.patches = &only;
        n.count = 1;
        n.home = 0;
        n.strips.copies = 2;
    }

    for (size_t k = 0; k < t.solid && !*t.stop; k++) {
        if (one_patch && k % BLOCK == 0)
            for (lane *l = lanes; l < lanes + lane_count; l++)
                look_ahead(&t, &n, l, l->cells + k);

        /* Most cells are best off where they are. Sort them out first, without a branch. */
        const lane *moving[MOST_LANES], **end = moving;
        for (lane *l = lanes; l < lanes + lane_count; l++) {
            point cell = unpack_point(&t, dims, l->cells[k]);
            place at = {l->index[k % BLOCK], l->shift[k % BLOCK]};
            *end = l;
            end += kind == RANGE_ONE
                       ? can_move_by_one(&t, &n, l->strips, at, &l->best)
                       : can_move(&t, dims, &n, l->strips, cell, at, l->ranks);
        }
        for (const lane **mover = moving; mover < end; mover++) {
            const lane *l = *mover;
            uint64_t random = draw(l->ties_key, k);
            point at = unpack_point(&t, dims, l->cells[k]);
            point by = kind == RANGE_ONE ? draw_offset_of_one(l->best, random)
                                         : draw_offset(dims, &n, l->ranks, random);
            size_t plane = plane_size(n.strips);
            int32_t to_z = dims == 3 ? wrap(at.z + by.z, t.side.z) : 0;
            put_cell(n.strips, l->strips + at.z * plane, at.y, at.x, false);
            put_cell(n.strips, l->strips + to_z * plane, at.y + by.y, at.x + by.x, true);
        }
    }
}

/* One function for each kind, so that each has the registers to itself. */
#define SPECIALISE(kind)                                                                   \
    KERNEL static void move_cells_##kind(const torus *t, const neighbourhood *n,           \
                                         lane *lanes, uint32_t count) {                    \
        take_turns(*t, *n, kind, lanes, count);                                            \
    }
SPECIALISE(ANY_3D)
SPECIALISE(ANY_2D)
SPECIALISE(ONE_TILE)
SPECIALISE(RANGE_ONE)

static void (*const move_cells[])(const torus *, const neighbourhood *, lane *,
                                  uint32_t) = {move_cells_ANY_3D, move_cells_ANY_2D,
                                               move_cells_ONE_TILE, move_cells_RANGE_ONE};

#ifndef HAS_LIST_BITS
/* Appends `first` plus the position of each set bit, and returns the list's new end.
 * A path may bring its own version, which may write up to BLOCK entries past that end. */
KERNEL INLINE uint32_t *list_bits(uint32_t *list, uint64_t word, uint32_t first) {
    for (; word; word &= word - 1)
        *list++ = first + (uint32_t)__builtin_ctzll(word);
    return list;
}
#endif

/* Lists the solid cells in row-major order, and pads the list with a block of zeros. */
KERNEL INLINE void list_cells(const torus *t, const uint64_t *rows, uint32_t *cells) {
    for (int32_t z = 0; z < t->side.z && !*t->stop; z++)
        for (int32_t y = 0; y < t->side.y; y++, rows += t->layout.pitch)
            for (uint32_t i = 0; i < t->layout.words; i++)
                cells = list_bits(cells, rows[i] & first_copy(t->layout, i),
                                  pack_point(t, (point){z, y, 64 * (int32_t)i}));
    __builtin_memset(cells, 0, BLOCK * sizeof *cells);
}
