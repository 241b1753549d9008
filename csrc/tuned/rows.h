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

/* The lowest `count` bits, from 1 to 64. */
INLINE uint64_t ones(int32_t count) {
    return ~(uint64_t)0 >> (64 - count);
}

/* The bits of word `i` that belong to the first copy of a row. */
INLINE uint64_t first_copy(row_layout layout, uint32_t i) {
    return ones(MIN(64, layout.width - 64 * (int32_t)i));
}

INLINE uint64_t bits_at(const uint64_t *row, uint32_t x) {
    return row[x / 64] >> x % 64 | row[x / 64 + 1] << 1 << (63 - x % 64);
}

/* A cheaper read. From any column on, it gives at least 57 bits. */
INLINE uint64_t word_at_byte(const uint64_t *row, uint32_t byte) {
    uint64_t word;
    __builtin_memcpy(&word, (const uint8_t *)row + byte, 8);
    return word;
}

INLINE void flip_bits(uint64_t *row, uint32_t x, uint64_t bits) {
    row[x / 64] ^= bits << x % 64;
    row[x / 64 + 1] ^= bits >> 1 >> (63 - x % 64);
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
