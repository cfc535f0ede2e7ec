// SPDX-License-Identifier: GPL-3.0-or-later
//! Between a frame to a row and a frame to a lane, 16 variables at a time.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_TRANSPOSE_INL_H
#undef PRCLDPC_TRANSPOSE_INL_H
#else
#define PRCLDPC_TRANSPOSE_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr size_t tile = 16;

//! Transposes the 16 x 16 bytes in each 128-bit block of the rows.
template <class D>
HWY_INLINE void transpose(D d, hn::Vec<D> (&rows)[tile])
{
    // Each pass rotates the eight bits of (row, column) by one.
#pragma GCC unroll 4
    for (int pass = 0; pass < 4; ++pass) {
        hn::Vec<D> mixed[tile];
#pragma GCC unroll 8
        for (size_t i = 0; i < tile / 2; ++i) {
            mixed[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + tile / 2]);
            mixed[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + tile / 2]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < tile; ++i)
            rows[i] = mixed[i];
    }
}

//! Where a lane's 16 bytes lie in the 16 vectors of a tile that is not transposed.
constexpr size_t offset_in_tile(size_t lane, size_t lanes)
{
    return lane % tile * lanes + lane / tile * tile;
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
