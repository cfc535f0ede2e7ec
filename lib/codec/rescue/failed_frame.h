// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/graph.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::prcldpc::detail {

//! One bit to a byte, for each variable of a graph.
using word = std::vector<uint8_t>;

//! A frame on which belief propagation gave up, or found a codeword that is in doubt.
struct failed_frame {
    const graph* host = nullptr; //!< the frame's graph, or a longer one of its family
    std::vector<int> channel;    //!< each variable's LLR in steps; positive means 1
    float steps_per_llr = 1;
    word decided; //!< the last decisions, which a rescue replaces with its best guess
    bool converged = false; //!< whether `decided` is a codeword

    //! The channel's support for the bits that `candidate` overturns. Of two codewords,
    //! the one that costs less is the likelier.
    int cost_of(const word& candidate) const
    {
        int cost = 0;
        for (size_t i = 0; i < channel.size(); ++i)
            cost += std::max(0, candidate[i] ? -channel[i] : channel[i]);
        return cost;
    }

    //! How many of the channel's decisions `decided` overturns.
    int overturned() const
    {
        int count = 0;
        for (size_t i = 0; i < channel.size(); ++i)
            count += decided[i] ? channel[i] < 0 : channel[i] > 0;
        return count;
    }
};

//! Sums over a frame of y, the channel's support for each decision. Erasures do not
//! count.
struct agreement {
    int count = 0;
    int sum = 0;
    int squares = 0;
    int overturned_squares = 0; //!< of y < 0 only
};

class failure_handler
{
public:
    virtual ~failure_handler() = default;

    //! Whether any codeword of this graph could be bettered.
    virtual bool looks_again(const graph& host) const = 0;

    //! Whether a codeword needs a second look.
    virtual bool doubts(const agreement& fit) const = 0;

    //! Returns whether `frame.decided` is now to be believed.
    virtual bool rescue(failed_frame& frame) = 0;
};

} // namespace gr::prcldpc::detail
