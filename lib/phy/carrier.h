// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/pulse.h"

namespace gr::prcldpc::detail {

//! At symbol i it has turned by frequency * i + drift * i^2 / 2 cycles.
struct carrier {
    double frequency = 0;
    double drift = 0;

    carrier operator+(carrier other) const
    {
        return {frequency + other.frequency, drift + other.drift};
    }
};

//! `known` has the preamble, the pilots and whatever else is known, and zero for each
//! other symbol. The frequency must be within 1 / 128 of zero.
carrier carrier_of(const std::vector<sample>& symbols, const sample* known);

//! From values whose first is at symbol `first`, and that are `step` symbols apart.
void remove_carrier(std::vector<sample>& values, carrier turning, double first = 0,
                    double step = 1);

} // namespace gr::prcldpc::detail
