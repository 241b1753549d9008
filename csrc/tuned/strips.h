/* A pattern as vertical strips, 16 columns wide, in which the rows follow one another.
 *
 * Eight rows at any position are then two loads and a shift. A margin repeats the pattern
 * on all four sides, as far as a cell's neighbourhood reaches, so reads never wrap. */

enum { MOST_COPIES = 3 };

/* Where a row or a column of the pattern, and its repeats, lie. If it has fewer repeats
 * than others, its own place is listed again: a second write costs less than a branch. */
typedef struct {
    uint32_t index[MOST_COPIES];
    uint16_t bits[MOST_COPIES]; /* of all the repeats that share that word */
} copies;

typedef struct {
    point margin;         /* where cell (0, 0) lies; its column is a multiple of 16 */
    uint32_t count;       /* strips in a plane */
    uint32_t pitch;       /* rows in a strip */
    int copies;           /* of one row or column, at most */
    copies *row, *column; /* also for coordinates that an offset took off the edge */
} strip_layout;

/* Tabulates the copies along an axis whose cell 0 lies at `margin`, for offsets from `low`
 * to `high`. `pitch` is 0 for rows. */
INLINE copies *list_copies(int32_t side, int32_t margin, int32_t low, int32_t high,
                           uint32_t pitch, arena *space) {
    copies *table = TAKE(space, copies, side + high - low);
    if (!space->memory)
        return NULL;
    table -= low;
    for (int32_t x = low; x < side + high; x++) {
        int32_t copy = low - 1 + (x - low + 1) % side;
        uint32_t place[MOST_COPIES];
        for (int i = 0; i < MOST_COPIES; i++) {
            place[i] = (uint32_t)(margin + copy);
            copy += copy + side <= side + high ? side : 0;
        }
        for (int i = 0; i < MOST_COPIES; i++) {
            table[x].index[i] = pitch ? place[i] / 16 * pitch : place[i];
            table[x].bits[i] = 0;
            for (int j = 0; j < MOST_COPIES; j++)
                if (place[j] / 16 == place[i] / 16)
                    table[x].bits[i] |= (uint16_t)(1u << place[j] % 16);
        }
    }
    return table;
}

INLINE strip_layout make_strip_layout(const torus *t, box offsets, arena *space) {
    point side = t->side, low = offsets.low, high = offsets.high;
    strip_layout s = {.margin = {0, 1 - low.y, (17 - low.x) / 16 * 16}};
    s.count = (uint32_t)(s.margin.x + side.x + high.x) / 16 + 2;
    s.pitch = (uint32_t)(s.margin.y + side.y + high.y + PIECE);
    s.copies = high.y - low.y + 2 > side.y || high.x - low.x + 2 > side.x ? 3 : 2;
    s.row = list_copies(side.y, s.margin.y, low.y, high.y, 0, space);
    s.column = list_copies(side.x, s.margin.x, low.x, high.x, s.pitch, space);
    return s;
}

INLINE size_t plane_size(strip_layout s) {
    return (size_t)s.count * s.pitch;
}

/* All reads come before the writes, so that none has to wait for one. */
KERNEL INLINE void flip_cell(strip_layout s, uint16_t *plane, int32_t y, int32_t x) {
    const copies *row = s.row + y, *column = s.column + x;
    uint16_t word[MOST_COPIES];
    for (int i = 0; i < s.copies; i++)
        word[i] = plane[(size_t)column->index[i] + row->index[0]] ^ column->bits[i];
    for (int i = 0; i < s.copies; i++)
        for (int j = 0; j < s.copies; j++)
            plane[(size_t)column->index[i] + row->index[j]] = word[i];
}

KERNEL INLINE void strips_from_doubled_rows(const torus *t, strip_layout s,
                                            const uint64_t *rows, uint16_t *strips) {
    int32_t height = t->side.y, width = t->side.x, end = (int32_t)s.pitch - s.margin.y;
    for (int32_t z = 0; z < t->side.z; z++, rows += (size_t)height * t->layout.pitch)
        for (int32_t i = 0; i < (int32_t)s.count; i++, strips += s.pitch) {
            uint16_t *strip = strips + s.margin.y;
            uint32_t x = (uint32_t)wrap((16 * i - s.margin.x) % width, width);
            for (int32_t y = 0; y < height; y++)
                strip[y] = (uint16_t)bits_at(rows + (size_t)y * t->layout.pitch, x);
            /* A narrow pattern repeats within one strip. */
            for (int32_t filled = width; filled < 16; filled *= 2)
                for (int32_t y = 0; y < height; y++)
                    strip[y] = (uint16_t)((strip[y] & ones(filled)) | strip[y] << filled);
            __builtin_memcpy(strips, strips + height, (size_t)s.margin.y * 2);
            for (int32_t y = height; y < end; y += height)
                __builtin_memcpy(strip + y, strip, (size_t)MIN(height, end - y) * 2);
        }
}

KERNEL INLINE void rows_from_strips(const torus *t, strip_layout s, const uint16_t *strips,
                                    uint64_t *rows) {
    typedef uint16_t quarter __attribute__((may_alias));
    size_t pitch = t->layout.pitch, height = (size_t)t->side.y, last = t->layout.words - 1;
    strips += (size_t)s.margin.x / 16 * s.pitch + s.margin.y;
    for (int32_t z = 0; z < t->side.z;
         z++, rows += height * pitch, strips += plane_size(s)) {
        for (size_t i = 0; 16 * i < (size_t)t->side.x; i++)
            for (size_t y = 0; y < height; y++)
                ((quarter *)(rows + y * pitch))[i] = strips[i * s.pitch + y];
        for (size_t y = 0; y < height; y++)
            rows[y * pitch + last] &= first_copy(t->layout, (uint32_t)last);
    }
}
