/* The tuned path for x86-64 processors with AVX2. */
#define LANES 16
#include "vector.h"

#ifdef __x86_64__
#define KERNEL __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define PATH ca_avx2
#include "x86.h"

KERNEL INLINE uint32_t lanes_set(vector v) {
    return _pext_u32((uint32_t)_mm256_movemask_epi8((__m256i)v), 0x55555555);
}

KERNEL INLINE vector zip_low(vector a, vector b) {
    return (vector)_mm256_unpacklo_epi16((__m256i)a, (__m256i)b);
}

KERNEL INLINE vector zip_high(vector a, vector b) {
    return (vector)_mm256_unpackhi_epi16((__m256i)a, (__m256i)b);
}

/* AVX2 cannot shift 16-bit lanes by different amounts, but it can multiply them. */
KERNEL INLINE vector load_pieces(const uint16_t *left, const uint16_t *right,
                                 const uint32_t *index, vector shift, int j) {
    __m256i by = _mm256_shuffle_epi8((__m256i)shift, _mm256_set1_epi16(spreading(j)));
    __m256i factor =
        _mm256_srlv_epi32(_mm256_set1_epi32(1 << 16), _mm256_srli_epi32(by, 16));
    factor = _mm256_shuffle_epi8(factor, _mm256_set1_epi16(spreading(0)));
    return (vector)(_mm256_mulhi_epu16(two_pieces(left, index + j), factor) |
                    _mm256_mullo_epi16(two_pieces(right, index + j), factor));
}

#define HAS_COUNT_EACH
KERNEL INLINE vector count_each(vector v) {
    __m256i table = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(table, (__m256i)(v & 0x0F0F)),
                                    _mm256_shuffle_epi8(table, (__m256i)(v >> 4 & 0x0F0F)));
    return (vector)_mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1));
}

#include "tuned/path.h"
#endif
