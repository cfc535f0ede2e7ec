// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/code.h>

#include "codec/bit_string.h"

#include <memory>
#include <vector>

namespace gr::prcldpc::detail {

/*!
 * How to load the register so that the window ends in `tail` zeros. The register holds
 * the first degree - head variables, and `tail` of those are not free.
 */
struct tail_solution {
    struct dependent {
        int variable;
        bit_string terms; //!< the message variables that sum to it
    };
    std::vector<dependent> dependents;

    //! Where the tail's equations are not independent, these are held at zero so that k
    //! is still degree - head - tail.
    std::vector<int> frozen;

    //! The dependent and frozen variables, ascending, as late in the word as they can be.
    std::vector<int> not_message;
};

//! Solutions are kept in a cache of bounded size, shared by all threads.
std::shared_ptr<const tail_solution> solve_tail(const std::vector<int>& ruler,
                                                shortening shorten, int variables);

} // namespace gr::prcldpc::detail
