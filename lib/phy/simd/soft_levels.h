// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::prcldpc::detail {

//! The symbols that share one gain.
inline constexpr size_t block_symbols = 16;

//! What each real dimension of a block says of its Gray-coded level: I, then Q, by
//! symbol.
struct soft_levels {
    float mean[2 * block_symbols];
    float power[2 * block_symbols];
    //! Of the sign, and in 16-QAM of being an inner level.
    float llr[2][2 * block_symbols];
};

//! For BPSK, QPSK or 16-QAM of unit energy, times `gain`, in noise of that power. BPSK's
//! Q has no mean and no power.
void weigh_levels(const std::complex<float>* symbols, std::complex<float> gain,
                  float noise, int bits_per_symbol, bool with_llr, soft_levels& out);

} // namespace gr::prcldpc::detail
