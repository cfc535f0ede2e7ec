// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/smoother.h"

namespace gr::prcldpc::detail {

//! The symbols that share one gain.
inline constexpr size_t block_symbols = 8;

//! Whole blocks of any constellation. The floats are two a symbol, for I and for Q.
struct burst_view {
    const sample* symbols;
    const sample* known;  //!< zero for each symbol that is not
    const float* weights; //!< the usual noise over each symbol's own
    size_t blocks;
    int bits_per_symbol;
};

//! With each unknown symbol's expected x and |x|^2 in their places. With no `channel`,
//! those symbols are left out.
std::vector<block_sums> expected_sums(const burst_view& burst, const smoothed* channel);

//! For every symbol: its expected value, and the LLRs of its bits. Those of the first bit
//! of I and of Q come first, for the whole burst, and then those of each further bit.
void weigh_levels(const burst_view& burst, const smoothed& channel, sample* means,
                  sample* llr);

} // namespace gr::prcldpc::detail
