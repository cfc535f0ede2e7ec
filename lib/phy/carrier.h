// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/pulse.h"

namespace gr::prcldpc::detail {

struct soft_bits {
    std::vector<float> llr;      //!< of the data symbols, in order
    std::vector<sample> symbols; //!< the same, on the constellation's scale
    double esn0;
    double frequency; //!< in cycles a symbol
};

//! Shifts values in frequency.
void turn(std::vector<sample>& values, double cycles_per_value);

/*!
 * Finds the carrier, gain and noise of a burst's symbols, and gives LLRs.
 *
 * `known` has the preamble, the pilots and whatever else is known, and zero for each data
 * symbol. Those give the frequency and a first gain. Soft decisions then refine the gain,
 * which may wander within the burst, and the noise. The data are BPSK, QPSK or 16-QAM: 1,
 * 2 or 4 bits.
 */
soft_bits recover_bits(std::vector<sample> symbols, const sample* known,
                       int bits_per_symbol);

} // namespace gr::prcldpc::detail
