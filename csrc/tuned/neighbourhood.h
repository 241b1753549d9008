/* Lays out a cell's von Neumann neighbourhood as rows of 16 bits, once for all cells.
 *
 * The window is all that a cell must see: its candidates and their neighbours. It is cut
 * into panes, 16 columns wide and one plane deep. The outer two columns of a pane are only
 * neighbours, so panes overlap. A line is a row of a pane that has candidates. */

enum { PANE_COLUMNS = 14 };

typedef struct {
    point corner; /* the offset of its first row's column 0 */
    uint32_t at;  /* where that row lies in the window */
    uint32_t rows;
    uint16_t mover; /* the moving cell's own bit, in the row with no offset */
} pane;

typedef struct {
    point start; /* the offset of column 0 */
    uint32_t at;
    uint16_t candidates;
} line;

/* What the search knows of one line. */
typedef struct {
    vector running; /* the candidates that are still in the running */
    union {
        vector digit[3]; /* their numbers of solid neighbours, in binary, and later ... */
        vector before;   /* ... how many stayed in earlier lines, modulo 2^16 */
    };
} rating;

typedef struct {
    strip_layout strips;
    uint32_t pane_count, line_count;
    pane *panes;
    line *lines;    /* in row-major order */
    uint32_t home;  /* the line that has the cell's own place, and ... */
    uint16_t own;   /* ... its bit there */
    uint32_t plane; /* rows from one plane of the window to the next */
    vector *window;
    rating *ratings;
} neighbourhood;

/* The offsets `first` to `last`, as bits of a row that starts at offset `start`. */
INLINE uint16_t columns(int32_t start, int32_t first, int32_t last) {
    first = MAX(first - start, 0);
    last = MIN(last - start, 15);
    return first <= last ? (uint16_t)(ones(last - first + 1) << first) : 0;
}

/* Adds the pane whose column 0 is at offset `x`, and whose row with no offset is at
 * `middle`. */
INLINE void add_pane(neighbourhood *n, box offsets, int32_t range, int32_t z, int32_t x,
                     uint32_t middle) {
    int32_t reach = range + 1 - ABS(z) - MAX(0, MAX(x + 1, -x - PANE_COLUMNS));
    int32_t top = MAX(-reach, offsets.low.y - 1), bottom = MIN(reach, offsets.high.y + 1);
    if (reach >= 0)
        n->panes[n->pane_count++] = (pane){{z, top, x},
                                           middle + (uint32_t)top,
                                           (uint32_t)(bottom - top + 1),
                                           z ? 0 : columns(x, 0, 0)};
}

INLINE void add_line(neighbourhood *n, box offsets, int32_t range, point start,
                     uint32_t at) {
    int32_t reach = range - ABS(start.z) - ABS(start.y);
    uint16_t candidates =
        columns(start.x, MAX(-reach, offsets.low.x), MIN(reach, offsets.high.x)) & 0x7FFE;
    if (reach == range && candidates & columns(start.x, 0, 0)) {
        n->home = n->line_count;
        n->own = columns(start.x, 0, 0);
    }
    if (candidates)
        n->lines[n->line_count++] = (line){start, at, candidates};
}

KERNEL static neighbourhood make_neighbourhood(const torus *t, arena *space) {
    int32_t range = t->ranges.cell, rim = t->dims == 3;
    box offsets = offsets_within(t->side, range);
    point low = offsets.low, high = offsets.high;
    /* Rows are loaded a piece at a time, so a pane has room to spare below. */
    uint32_t height = (uint32_t)(high.y - low.y + 2 + PIECE);
    uint32_t across = (uint32_t)(high.x - low.x) / PANE_COLUMNS + 1;
    uint64_t panes = (uint64_t)(high.z - low.z + 1 + 2 * rim) * across;

    neighbourhood n = {.strips = make_strip_layout(t, offsets, space),
                       .plane = across * height};
    n.panes = TAKE(space, pane, panes);
    n.lines = TAKE(space, line, panes * height);
    n.window = TAKE(space, vector, panes * height);
    n.ratings = TAKE(space, rating, panes * height);
    if (!space->memory)
        return n;

    uint32_t middle = (uint32_t)(1 - low.y);
    for (int32_t z = low.z - rim; z <= high.z + rim; z++, middle += n.plane) {
        for (uint32_t i = 0; i < across; i++)
            add_pane(&n, offsets, range, z, low.x - 1 + PANE_COLUMNS * (int32_t)i,
                     middle + i * height);
        if (z < low.z || z > high.z)
            continue;
        for (int32_t y = low.y; y <= high.y && !*t->stop; y++)
            for (uint32_t i = 0; i < across; i++)
                add_line(&n, offsets, range,
                         (point){z, y, low.x - 1 + PANE_COLUMNS * (int32_t)i},
                         middle + i * height + (uint32_t)y);
    }
    return n;
}
