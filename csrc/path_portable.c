/* The tuned path for any processor. The compiler maps tiles to NEON, SSE2 or WebAssembly.
 */
#include "tile.h"

#define KERNEL
#define PATH ca_portable
#define EVERY_BYTE 0x0101010101010101u

/* Byte i of the result counts the set bits of bytes 0 to i. */
INLINE uint64_t running_counts(uint64_t word) {
    word -= word >> 1 & 0x55 * EVERY_BYTE;
    word = (word & 0x33 * EVERY_BYTE) + (word >> 2 & 0x33 * EVERY_BYTE);
    return ((word + (word >> 4)) & 0x0F * EVERY_BYTE) * EVERY_BYTE;
}

INLINE uint32_t count_bits(uint64_t word) {
#ifdef __x86_64__ /* the oldest of which have no instruction for it */
    return (uint32_t)(running_counts(word) >> 56);
#else
    return (uint32_t)__builtin_popcountll(word);
#endif
}

INLINE uint32_t select_bit(uint64_t word, uint32_t k) {
    uint64_t counts = running_counts(word);
    uint64_t beyond_k = (counts + (0x7F - k) * EVERY_BYTE) & 0x80 * EVERY_BYTE;
    uint32_t skipped = (uint32_t)__builtin_ctzll(beyond_k) - 7;
    word >>= skipped;
    for (k -= (uint8_t)(counts << 8 >> skipped); k > 0; k--)
        word &= word - 1;
    return skipped + (uint32_t)__builtin_ctzll(word);
}

INLINE bool tile_any(tile t) {
    typedef uint64_t pair __attribute__((vector_size(16)));
    union {
        tile whole;
        pair half[2];
    } parts = {t};
    pair merged = parts.half[0] | parts.half[1];
    return merged[0] | merged[1];
}

INLINE tile tile_shift(tile low, tile high, uint32_t by) {
    return low >> by | high << 1 << (15 - by);
}

#include "tuned/path.h"
