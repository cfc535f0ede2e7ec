// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/pulse.h"

namespace gr::prcldpc::detail {

//! Symbol i is at start + i * (1 + drift), in symbols from the first sample.
struct symbol_clock {
    double start;
    double drift;
    double start_variance;
};

//! The most by which two radios' sample clocks may differ.
inline constexpr double widest_drift = 120e-6;

//! From the preamble alone, which starts within half a symbol of `guess`.
symbol_clock time_preamble(const pulse& pulse, const sample* samples, double guess,
                           const std::vector<sample>& preamble);

/*!
 * Fits the start and the drift to a whole burst.
 *
 * The matched filter's power has a line at the symbol rate whose phase is the timing
 * (Oerder and Meyr, 1988). That needs no carrier and no decisions, so it works at any SNR
 * and modulation.
 */
symbol_clock time_burst(const pulse& pulse, const sample* samples, symbol_clock prior,
                        size_t symbols);

} // namespace gr::prcldpc::detail
