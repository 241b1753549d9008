/* The tuned path for x86-64 processors with AVX2. */
#include "tile.h"

#ifdef __x86_64__
#define KERNEL __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define PATH ca_avx2
#include "x86.h"

KERNEL INLINE tile tile_shift(tile low, tile high, uint32_t by) {
    return (tile)(_mm256_srl_epi16((__m256i)low, _mm_cvtsi32_si128((int)by)) |
                  _mm256_sll_epi16((__m256i)high, _mm_cvtsi32_si128(16 - (int)by)));
}

#include "tuned/path.h"
#endif
