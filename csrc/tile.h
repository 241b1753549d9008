/* A tile is 16 x 16 cells in one vector: each 16-bit lane is a row, and bit j is column j.
 *
 * A path defines KERNEL, the attributes of its functions, and these four operations:
 *
 *   count_bits(word)            the number of set bits
 *   select_bit(word, k)         the position of set bit number k
 *   tile_any(t)                 whether any cell is set
 *   tile_shift(low, high, by)   columns by ... by + 15 of two tiles that lie side by side
 *
 * It may bring its own count_under (tuned/agglomerates.h) and list_bits (tuned/cells.h)
 * too. It then includes tuned/path.h, which is the same for all of them. */
#ifndef CA_TILE_H
#define CA_TILE_H

#include "common.h"

/* Tiles pass only between inlined functions, so the calling convention is no concern. */
#pragma GCC diagnostic ignored "-Wpsabi"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The core needs a little-endian processor."
#endif

typedef uint16_t tile __attribute__((vector_size(32), aligned(2)));

#define UNROLL _Pragma("GCC unroll 16")

#endif
