// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tuner.h"

#include <deque>

namespace gr::prcldpc::detail {

/*!
 * Hands the encoder's labels to a stream decoder's tuner, each at its frame.
 *
 * Mappers and filters move tags, so a label goes by the frame that it names. A decoder
 * that joined late counts frames differently, and knows it when a label lies on a frame
 * boundary far from the named one. Then the label goes by its position.
 */
class label_queue
{
public:
    label_queue(const state_port& state, tuner& tuner) : d_state(state), d_tuner(tuner) {}

    //! Positions count LLRs and must not decrease.
    void add(const pmt::pmt_t& value, uint64_t position);

    //! Applies what is due for the frame that begins at `start`.
    void advance_to(uint64_t frame, uint64_t start);

    //! How many frames from this one on need no advance_to(). At least 1.
    uint64_t steady_frames(uint64_t frame, uint64_t start) const;

    void clear()
    {
        d_labels.clear();
        d_in_step = false;
    }

private:
    struct placed_label {
        request change;
        uint64_t position;
    };

    uint64_t frame_for(const placed_label& label, uint64_t frame, uint64_t start) const;

    const state_port& d_state;
    tuner& d_tuner;
    std::deque<placed_label> d_labels;
    bool d_in_step = false; //!< whether the last label went by its name
};

} // namespace gr::prcldpc::detail
