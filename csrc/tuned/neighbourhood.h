/* Covers a cell's von Neumann neighbourhood with tiles, once for all cells.
 *
 * A tile holds 16 rows of 14 candidates: its outer two columns are only their neighbours.
 * In two dimensions one tile covers every range up to 6. */

/* The tiles that are read for a patch: its own place, and that place moved by one. */
enum { HERE, ABOVE, BELOW, FRONT, BEHIND, READS };

typedef struct {
    tile candidates;   /* the offsets within range */
    tile mover[READS]; /* where the moving cell itself shows up in each read */
    point corner;      /* the offset of row 0, column 0 */
    uint32_t band;     /* how many patches lie side by side here */
} patch;

/* The last two are 2-D, with one patch, and with at most two copies of a row or column. */
typedef enum { ANY_3D, ANY_2D, ONE_TILE, RANGE_ONE } search_kind;

/* ONE_TILE has the cell in row 6 at every range. Its neighbours then share one aligned
 * word, and a read across two words would stall. */
static const point ONE_TILE_CORNER = {0, -6, -7};

enum { MEMO_SIZE = 4096 };

typedef struct {
    box offsets;
    uint32_t count;
    search_kind kind;
    patch *patches;
    point
        *row_start; /* the offset of column 0 of every row of a patch, in row-major order */
    uint32_t home;  /* the patch that holds the moving cell */
    strip_layout strips;
    uint64_t *memo;   /* see memo.h */
    uint16_t *rows;   /* room for one level of a ranking, and ... */
    uint32_t *counts; /* ... for a running count of it */
} neighbourhood;

/* The cells of the tile at `corner` whose offsets are in the box and within `range`. */
KERNEL INLINE tile offsets_in_tile(point corner, box offsets, int32_t range) {
    tile result = {0};
    for (int32_t i = 0; i < TILE_ROWS; i++) {
        int32_t y = corner.y + i, reach = range - ABS(corner.z) - ABS(y);
        int32_t first = MAX(MAX(-reach, offsets.low.x) - corner.x, 0);
        int32_t last = MIN(MIN(reach, offsets.high.x) - corner.x, 15);
        if (offsets.low.y <= y && y <= offsets.high.y && first <= last)
            result[i] = (uint16_t)(ones(last - first + 1) << first);
    }
    return result;
}

KERNEL INLINE void add_patch(neighbourhood *n, point corner, int32_t range) {
    static const point moved[READS] = {{0}, {0, -1, 0}, {0, 1, 0}, {-1, 0, 0}, {1, 0, 0}};
    patch *p = n->patches + n->count;
    p->corner = corner;
    p->candidates = offsets_in_tile(corner, n->offsets, range) & 0x7FFE;
    for (int i = 0; i < READS; i++) {
        point read = {corner.z + moved[i].z, corner.y + moved[i].y, corner.x};
        p->mover[i] = offsets_in_tile(read, n->offsets, 0);
    }
    n->count += tile_any(p->candidates);
}

KERNEL static neighbourhood make_neighbourhood(const torus *t, arena *space) {
    neighbourhood n = {.offsets = offsets_within(t->side, t->ranges.cell)};
    point low = n.offsets.low, high = n.offsets.high;
    int32_t down = (high.y - low.y) / TILE_ROWS + 1;
    int32_t across = (high.x - low.x) / TILE_COLUMNS + 1;
    uint64_t most = (uint64_t)(high.z - low.z + 1) * down * across;
    n.patches = TAKE(space, patch, most);
    n.row_start = TAKE(space, point, most * TILE_ROWS);

    n.rows = TAKE(space, uint16_t, most *TILE_ROWS);
    n.counts = TAKE(space, uint32_t, 4 * most + 1);
    n.strips = make_strip_layout(t, n.offsets, space);
    n.memo = TAKE(space, uint64_t, MEMO_SIZE);
    n.kind = t->dims == 3 ? ANY_3D : ANY_2D;
    if (t->dims == 2 && t->ranges.cell <= 6 && n.strips.copies == 2)
        n.kind = t->ranges.cell == 1 ? RANGE_ONE : ONE_TILE;
    if (!space->memory) {
        n.count = (uint32_t)most;
        return n;
    }

    if (n.kind == RANGE_ONE)
        __builtin_memset(n.memo, 0, MEMO_SIZE * sizeof *n.memo);
    for (int32_t z = low.z; z <= high.z; z++)
        for (int32_t y = low.y; y <= high.y && !*t->stop; y += TILE_ROWS) {
            uint32_t first = n.count;
            for (int32_t x = low.x; x <= high.x; x += TILE_COLUMNS)
                add_patch(&n, n.kind == ONE_TILE ? ONE_TILE_CORNER : (point){z, y, x - 1},
                          t->ranges.cell);
            for (uint32_t k = first; k < n.count; k++) {
                patch *p = n.patches + k;
                p->band = n.count - first;
                if (tile_any(p->mover[HERE] & p->candidates))
                    n.home = k;
                for (uint32_t i = 0; i < TILE_ROWS; i++)
                    n.row_start[first * TILE_ROWS + i * p->band + k - first] =
                        (point){z, y + (int32_t)i, p->corner.x};
            }
        }
    return n;
}
