// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::prcldpc::detail {

/*!
 * The order in which the layered schedule takes the checks of a band.
 *
 * Neighbouring checks share bits, so one by one they leave nothing to do side by side.
 * Checks that are `stride` apart share none if the marks differ modulo the stride. So the
 * band is taken in phases: 0, stride, 2 stride and so on, and then the same from `hop`.
 */
struct check_order {
    int stride = 1;
    int hop = 0; //!< from one phase to the next, modulo the stride

    int after(int phase) const
    {
        return phase + hop - (phase + hop < stride ? 0 : stride);
    }

    template <class Visit>
    void for_each(int checks, Visit visit) const
    {
        for (int turn = 0, phase = 0; turn < stride; ++turn, phase = after(phase))
            for (int check = phase; check < checks; check += stride)
                visit(check);
    }
};

//! It depends on the marks alone, so a shorter word's order is part of a longer one's.
check_order order_for(const std::vector<int>& marks);

//! The first rows to which that order may apply. Plain order fills any run of erased
//! parity bits in one iteration, and this many rows still leave half the usual 50.
int rows_in_phases(const std::vector<int>& marks, check_order order);

} // namespace gr::prcldpc::detail
