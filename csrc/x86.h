/* The operations that the AVX2 and AVX-512 paths share. */
#include <immintrin.h>

KERNEL INLINE uint32_t count_bits(uint64_t word) {
    return (uint32_t)__builtin_popcountll(word);
}

KERNEL INLINE uint32_t select_bit(uint64_t word, uint32_t k) {
    return (uint32_t)_tzcnt_u64(_pdep_u64((uint64_t)1 << k, word));
}

KERNEL INLINE bool tile_any(tile t) {
    return !_mm256_testz_si256((__m256i)t, (__m256i)t);
}
