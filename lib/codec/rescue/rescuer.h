// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/decoder.h>

#include "codec/rescue/failed_frame.h"
#include "codec/simd/lane_pool.h"

#include <memory>
#include <optional>

namespace gr::prcldpc::detail {

//! The second attempts at a frame: the flip or guessing, and then perhaps ordered
//! statistics.
class rescuer final : public failure_handler
{
public:
    explicit rescuer(const decoder_options& options);

    bool looks_again(const graph& host) const override;
    bool doubts(const agreement& fit) const override;
    bool rescue(failed_frame& frame) override;

private:
    bool guesses_on(const graph& host) const;
    void load(const failed_frame& frame);
    std::optional<word> flip(const failed_frame& frame);
    std::optional<word> guess(const failed_frame& frame);
    std::vector<word> first_codewords(const std::vector<float>& llr, int iterations);
    std::vector<int> summed_beliefs(int iterations);

    decoder_options d_options;
    std::unique_ptr<lane_pool> d_pool;
    std::unique_ptr<lone_pool> d_lone;
    graph d_graph; //!< the frame's, with all variables for input and for output
    graph d_code;  //!< of the last frame that failed
    bool d_lone_has_graph = false;
    std::vector<float> d_llr;
};

} // namespace gr::prcldpc::detail
