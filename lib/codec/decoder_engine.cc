// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/decoder_engine.h"

#include "codec/errors.h"
#include "codec/rescue/osd.h"
#include "codec/rescue/rescuer.h"

#include <utility>

namespace gr::prcldpc::detail {
namespace {

constexpr int most_iterations = 10000;

//! Above this many edges, wide vectors would take more than 8 MB.
constexpr size_t most_wide_edges = size_t{1} << 17;

//! Above this many, the table of a lone frame's layers would.
constexpr size_t most_lone_edges = size_t{1} << 20;

decoder_options checked(const decoder_options& options)
{
    if (options.max_iterations < 1 || options.max_iterations > most_iterations)
        refuse("max_iterations = ", options.max_iterations, " must be from 1 to ",
               most_iterations);
    if (!(options.min_sum_scale > 0 && options.min_sum_scale <= 1))
        refuse("min_sum_scale = ", options.min_sum_scale,
               " must be above 0 and at most 1");
    if (!(options.min_sum_offset >= 0 && options.min_sum_offset <= 8))
        refuse("min_sum_offset = ", options.min_sum_offset,
               " must be from 0 to 8, in LLR units");
    if (options.osd_order < 0 || options.osd_order > max_osd_order)
        refuse("osd_order = ", options.osd_order, " must be from 0 to ", max_osd_order);
    return options;
}

} // namespace

decoder_engine::decoder_engine(const any_code& code, const decoder_options& options)
    : d_options(checked(options))
{
    set_code(code);
    if (options.rescue != rescue::none)
        d_rescuer = std::make_unique<rescuer>(options);
}

void decoder_engine::set_code(const any_code& code)
{
    code.build_graph(d_options.extra_checks.value_or(d_options.rescue != rescue::none),
                     d_code);
    d_host_is_code = d_lone_has_code = false;
}

bool decoder_engine::goes_alone(size_t frames)
{
    if (frames > narrow_lanes / 2 || d_options.schedule != schedule::layered ||
        d_code.edges > most_lone_edges || (d_active && d_active->busy()))
        return false;
    if (!d_lone)
        d_lone = make_lone_pool(d_options, d_rescuer.get());
    if (!std::exchange(d_lone_has_code, true))
        d_lone->set_graph(d_code);
    return frames <= d_lone->most_frames();
}

lane_pool& decoder_engine::pool_for(size_t frames)
{
    // A few frames join those under way, even of a longer code. A large batch is worth
    // waiting for a pool that fits it.
    const bool few = frames <= narrow_lanes;
    if (few && d_active && d_active->busy() &&
        (d_host_is_code || is_prefix(d_code, d_host)))
        return *d_active;

    const bool wide = !few && d_code.edges <= most_wide_edges;
    auto& pool = wide ? d_wide : d_narrow;
    if (!pool)
        pool = make_lane_pool(d_options, wide, d_rescuer.get());
    if (d_active != pool.get() || !d_host_is_code) {
        finish();
        d_host = d_code;
        d_host_is_code = true;
        d_active = pool.get();
        d_active->set_graph(d_host);
    }
    return *d_active;
}

void decoder_engine::submit(const float* llr, size_t frames, const decoder_output& output)
{
    if (frames == 0)
        return;
    if (goes_alone(frames)) {
        d_lone->submit(d_code, llr, frames, output, d_submitted);
        while (d_lone->busy())
            d_lone->advance();
    } else {
        pool_for(frames).submit(d_code, llr, frames, output, d_submitted);
    }
    d_submitted += frames;
}

void decoder_engine::finish()
{
    while (d_active && d_active->busy())
        d_active->advance();
}

uint64_t decoder_engine::finished() const
{
    return d_active && d_active->busy() ? d_active->oldest_frame() : d_submitted;
}

} // namespace gr::prcldpc::detail
