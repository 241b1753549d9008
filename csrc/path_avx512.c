/* The tuned path for x86-64 processors with AVX-512. Tiles stay 256 bits wide. The gain is
 * in three-input logic, double shifts and vector bit counts. */
#include "tile.h"

#ifdef __x86_64__
#define KERNEL                                                                             \
    __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl,"       \
                          "avx512vbmi2,avx512vpopcntdq")))
#define PATH ca_avx512
#include "x86.h"

KERNEL INLINE tile tile_shift(tile low, tile high, uint32_t by) {
    return (tile)_mm256_shrdv_epi16((__m256i)low, (__m256i)high,
                                    _mm256_set1_epi16((short)by));
}

#define HAS_COUNT_UNDER
KERNEL INLINE void count_under(uint32_t *counts, uint64_t word, uint64_t mask,
                               int32_t first, int32_t last) {
    (void)first, (void)last;
    __m512i masks = _mm512_sllv_epi64(_mm512_set1_epi64((int64_t)mask),
                                      _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7));
    __m512i found = _mm512_popcnt_epi64(_mm512_set1_epi64((int64_t)word) & masks);
    _mm256_storeu_epi32(
        counts, _mm256_add_epi32(_mm256_loadu_epi32(counts), _mm512_cvtepi64_epi32(found)));
}

#define HAS_LIST_BITS
KERNEL INLINE uint32_t *list_bits(uint32_t *list, uint64_t word, uint32_t first) {
    __m512i cells = _mm512_add_epi32(
        _mm512_set1_epi32((int32_t)first),
        _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    UNROLL for (int i = 0; i < 4; i++, word >>= 16) {
        _mm512_storeu_si512(list, _mm512_maskz_compress_epi32((uint16_t)word, cells));
        list += count_bits((uint16_t)word);
        cells = _mm512_add_epi32(cells, _mm512_set1_epi32(16));
    }
    return list;
}

#include "tuned/path.h"
#endif
