// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/decoder.h>

#include "codec/graph.h"
#include "codec/rescue/failed_frame.h"

#include <memory>

namespace gr::prcldpc::detail {

inline constexpr size_t narrow_lanes = 16;

/*!
 * Decodes one frame in each 8-bit lane of a vector. After every iteration the finished
 * frames leave and new ones take their lanes, so a slow frame holds up no other.
 */
class lane_pool
{
public:
    virtual ~lane_pool() = default;

    //! Only while not busy. The graph must outlast its use.
    virtual void set_graph(const graph& graph) = 0;

    //! Iterates until all frames have a lane. They are numbered from `first_frame`, and
    //! are of `code`: the pool's graph or a prefix of it.
    virtual void submit(const graph& code, const float* llr, size_t frames,
                        const decoder_output& output, uint64_t first_frame) = 0;

    //! Runs one iteration and writes out the frames that it finishes.
    virtual void advance() = 0;

    //! Drops the frames in the lanes.
    virtual void abandon() = 0;

    //! Adds a lane's posteriors, in steps and positive for 1. Frames take the lowest lane
    //! that is free.
    virtual void add_posteriors(size_t lane, std::vector<int>& sums) const = 0;

    virtual bool busy() const = 0;

    //! The lowest number among the frames in the lanes.
    virtual uint64_t oldest_frame() const = 0;
};

//! A pool of narrow_lanes, or with `wide` of as many as the processor has. Frames that
//! run out of iterations go to the handler, if there is one.
std::unique_ptr<lane_pool> make_lane_pool(const decoder_options& options, bool wide,
                                          failure_handler* handler);

//! A pool of one lane, which fills its vectors with the checks of that frame. It gives
//! the same results as the others. Its schedule is layered, and it takes no prefixes.
class lone_pool : public lane_pool
{
public:
    //! The most frames of its graph that it decodes sooner than a narrow pool would.
    virtual size_t most_frames() const = 0;
};

std::unique_ptr<lone_pool> make_lone_pool(const decoder_options& options,
                                          failure_handler* handler);

} // namespace gr::prcldpc::detail
