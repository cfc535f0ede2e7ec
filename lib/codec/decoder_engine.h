// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/decoder.h>

#include "codec/any_code.h"
#include "codec/simd/lane_pool.h"

#include <memory>

namespace gr::prcldpc::detail {

/*!
 * The decoder as a pipeline. A stream can leave its slow frames in their lanes between
 * batches, where decoder::decode has to wait for the slowest.
 */
class decoder_engine
{
public:
    decoder_engine(const any_code& code, const decoder_options& options);

    //! For the frames that are submitted next.
    void set_code(const any_code& code);

    //! Returns once the LLRs are read. `output` must last until the frames are finished.
    void submit(const float* llr, size_t frames, const decoder_output& output);

    void finish();

    void decode(const float* llr, size_t frames, const decoder_output& output)
    {
        submit(llr, frames, output);
        finish();
    }

    //! How many frames were ever submitted.
    uint64_t submitted() const { return d_submitted; }

    //! How many of those are finished, counting up to the first that is not.
    uint64_t finished() const;

private:
    bool goes_alone(size_t frames);
    lane_pool& pool_for(size_t frames);

    decoder_options d_options;
    graph d_code; //!< of the frames to come
    graph d_host; //!< that the active pool runs: d_code, or a longer one of its family
    bool d_host_is_code = false;
    std::unique_ptr<failure_handler> d_rescuer;
    std::unique_ptr<lane_pool> d_narrow;
    std::unique_ptr<lane_pool> d_wide;
    std::unique_ptr<lone_pool> d_lone;
    bool d_lone_has_code = false;
    lane_pool* d_active = nullptr;
    uint64_t d_submitted = 0;
};

} // namespace gr::prcldpc::detail
