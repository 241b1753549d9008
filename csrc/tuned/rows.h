/* A pattern as rows of bits along its last axis: bit x of a row is column x.
 *
 * A row has room for two copies of itself. Once doubled, it can be read across the
 * periodic seam as if there were none. */

typedef struct {
    int32_t width;
    uint32_t count; /* rows in a pattern */
    uint32_t words; /* words that one copy of a row takes */
    uint32_t pitch; /* words from one row to the next */
} row_layout;

INLINE row_layout rows_of(const ca_domain *domain) {
    uint32_t width = domain->side[domain->dims - 1], words = (width + 63) / 64;
    return (row_layout){(int32_t)width, volume(domain) / width, words, 2 * words + 1};
}

/* The bits that a coordinate below `side`, which is at least 2, takes. */
INLINE uint32_t bits_for(int32_t side) {
    return 32 - (uint32_t)__builtin_clz((uint32_t)side - 1);
}

/* The lowest `count` bits, from 1 to 64. */
INLINE uint64_t ones(int32_t count) {
    return ~(uint64_t)0 >> (64 - count);
}

/* The bits of word `i` that belong to the first copy of a row. */
INLINE uint64_t first_copy(row_layout layout, uint32_t i) {
    return ones(MIN(64, layout.width - 64 * (int32_t)i));
}

#ifndef HAS_LIST_BITS
/* Appends `first` plus the position of each set bit, and returns the list's new end.
 * A path's own version may write up to BLOCK entries past that end. */
KERNEL INLINE uint32_t *list_bits(uint32_t *list, uint64_t word, uint32_t first) {
    for (; word; word &= word - 1)
        *list++ = first + (uint32_t)__builtin_ctzll(word);
    return list;
}
#endif

INLINE uint32_t word_at(const uint8_t *bytes) {
    uint32_t word;
    __builtin_memcpy(&word, bytes, sizeof word);
    return word;
}

/* At least 25 columns, from `x` on. */
INLINE uint32_t bits_at(const uint64_t *row, uint32_t x) {
    return word_at((const uint8_t *)row + x / 8) >> x % 8;
}

INLINE void flip_bits(uint64_t *row, uint32_t x, uint64_t bits) {
    row[x / 64] ^= bits << x % 64;
    row[x / 64 + 1] ^= bits >> 1 >> (63 - x % 64);
}

/* A doubled row of up to 64 columns. */
typedef uint64_t short_row __attribute__((vector_size(16), aligned(8), may_alias));

/* For such rows, edges[a] ^ edges[b] has columns a to b - 1, also off either end. */
INLINE const short_row *list_edges(int32_t width, arena *space) {
    short_row *edges = TAKE(space, short_row, 4 * 64);
    if (!space->memory || width > 64)
        return NULL;
    uint64_t row[3] = {0};
    for (int32_t x = 0; x < 4 * width; x++) {
        edges[x] = (short_row){row[0], row[1]};
        flip_bits(row, (uint32_t)(x % width), 1);
        flip_bits(row, (uint32_t)(x % width + width), 1);
    }
    return edges + width;
}

/* Flips both copies of up to 64 cells in a doubled row. They may start off either end. */
KERNEL INLINE void flip_run(int32_t width, const short_row *edges, uint64_t *row, int32_t x,
                            int32_t length) {
    if (edges) {
        *(short_row *)row ^= edges[x] ^ edges[x + length];
        return;
    }
    if (x < 0 || x + length > width) { /* on or over the seam */
        x = wrap(x, width);
        if (x + length > width)
            row[0] ^= ones(x + length - width);
    }
    flip_bits(row, (uint32_t)x, ones(length));
    flip_bits(row, (uint32_t)(x + width), ones(length));
}

KERNEL INLINE void double_rows(row_layout layout, uint64_t *rows) {
    for (uint32_t r = 0; r < layout.count; r++, rows += layout.pitch) {
        if (layout.width < 64) { /* the common case needs no loop */
            rows[1] = rows[0] >> (64 - layout.width);
            rows[0] |= rows[0] << layout.width;
            rows[2] = 0;
            continue;
        }
        for (uint32_t i = layout.words; i < layout.pitch; i++)
            rows[i] = 0;
        for (uint32_t i = 0; i < layout.words; i++)
            flip_bits(rows, (uint32_t)layout.width + 64 * i,
                      rows[i] & first_copy(layout, i));
    }
}

/* One multiplication gathers the low bits of eight bytes, or spreads them out again. */
KERNEL INLINE void pack_rows(row_layout layout, const uint8_t *cells, uint64_t *rows) {
    for (uint32_t r = 0; r < layout.count; r++, rows += layout.pitch)
        for (uint32_t i = 0; i < layout.words; i++) {
            int32_t x = 0, length = MIN(64, layout.width - 64 * (int32_t)i);
            uint64_t word = 0, bytes;
            for (; x + 8 <= length; x += 8) {
                __builtin_memcpy(&bytes, cells + x, 8);
                word |= (bytes & 0x0101010101010101u) * 0x0102040810204080u >> 56 << x;
            }
            for (; x < length; x++)
                word |= (uint64_t)(cells[x] & 1) << x;
            rows[i] = word;
            cells += length;
        }
}

KERNEL INLINE void unpack_rows(row_layout layout, const uint64_t *rows, uint8_t *cells) {
    for (uint32_t r = 0; r < layout.count;
         r++, rows += layout.pitch, cells += layout.width) {
        int32_t x = 0;
        for (; x + 8 <= layout.width; x += 8) {
            uint64_t bits = rows[x / 64] >> x % 64;
            uint64_t bytes = ((bits & 0x7F) * 0x0002040810204081u & 0x0101010101010101u) |
                             (bits & 0x80) << 49;
            __builtin_memcpy(cells + x, &bytes, 8);
        }
        for (; x < layout.width; x++)
            cells[x] = rows[x / 64] >> x % 64 & 1;
    }
}
