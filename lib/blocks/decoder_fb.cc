// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/decoder_fb.h>

#include "blocks/bit_queue.h"
#include "blocks/label_queue.h"
#include "blocks/restart_watch.h"
#include "blocks/stats_port.h"
#include "blocks/tag_relay.h"
#include "codec/decoder_engine.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <list>

namespace gr::prcldpc {
namespace {

using namespace detail;

//! With the usual buffers, waking the neighbours would take longer than decoding.
constexpr uint64_t buffer_items = uint64_t{1} << 19;

class decoder_fb_impl final : public decoder_fb
{
public:
    decoder_fb_impl(const code& code, bool packed, const decoder_options& options)
        : gr::block("prcldpc_decoder_fb", io_signature::make(1, 1, sizeof(float)),
                    io_signature::make(1, 1, 1)),
          d_packed(packed), d_state(*this, d_logger), d_stats(*this),
          d_tuner(d_state, code), d_labels(d_state, d_tuner), d_engine(code, options)
    {
        // Tags are moved by hand, which leaves the relative rate one use: the scheduler
        // makes the input buffer twice its inverse.
        set_tag_propagation_policy(TPP_DONT);
        set_relative_rate(2, buffer_items);
        set_min_output_buffer(0, buffer_items);
        message_port_register_in(ctrl_port());
        set_msg_handler(ctrl_port(), [this](const pmt::pmt_t& message) {
            d_tuner.on_control(message, d_frame + (d_partial.empty() ? 0 : 1));
            d_tuner.advance_to(d_frame);
        });
    }

    bool start() override
    {
        if (d_restart.stream_was_lost(*this)) {
            d_engine.finish();
            collect();
            d_decoded.clear();
            d_partial.clear();
            d_labels.clear();
            d_tags.clear();
            d_frame = d_frame_start = d_owed_bits = 0;
            d_tuner.restart();
        }
        return true;
    }

    bool stop() override
    {
        d_stats.publish();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool has_work = !d_decoding.empty() || d_decoded.size() >= bits_per_item();
        required[0] = has_work || stats_due() ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const uint64_t first_frame = d_frame;
        if (d_decoded.size() < noutput_items * bits_per_item()) {
            const size_t count = std::min<size_t>(ninput_items[0], buffer_items / 2);
            read_tags(count);
            accept(static_cast<const float*>(input_items[0]), count);
            consume_each(static_cast<int>(count));
        }
        // Slow frames stay in their lanes for as long as others keep coming.
        if (d_frame == first_frame)
            d_engine.finish();
        collect();
        if (stats_due())
            d_stats.publish();

        const size_t written = d_decoded.read(static_cast<uint8_t*>(output_items[0]),
                                              noutput_items, d_packed);
        d_owed_bits -= written * bits_per_item();
        return static_cast<int>(written);
    }

private:
    size_t bits_per_item() const { return d_packed ? 8 : 1; }

    bool stats_due() const
    {
        const auto& input = *detail()->input(0);
        return d_stats.due() ||
               (d_stats.has_news() && input.done() && input.items_available() == 0);
    }

    void read_tags(size_t count)
    {
        get_tags_in_window(d_found, 0, 0, count);
        for (const tag_t& tag : d_found) {
            const uint64_t position =
                d_frame_start + d_partial.size() + tag.offset - nitems_read(0);
            if (pmt::eq(tag.key, label_key()))
                d_labels.add(tag.value, position);
            else
                d_tags.hold(tag, position);
        }
    }

    //! Decodes from the input buffer where it can, and keeps a frame that is cut short.
    void accept(const float* llr, size_t count)
    {
        const float* end = llr + count;
        while (!d_partial.empty()) {
            d_partial.erase(d_partial.begin(),
                            d_partial.begin() +
                                submit(d_partial.data(), d_partial.size()));
            if (d_partial.empty() || llr == end)
                break;
            const auto missing =
                d_tuner.sent().n() - static_cast<ptrdiff_t>(d_partial.size());
            const float* stop = llr + std::min(missing, end - llr);
            d_partial.insert(d_partial.end(), llr, stop);
            llr = stop;
        }
        if (llr != end)
            d_partial.assign(llr + submit(llr, end - llr), end);
    }

    //! Starts on all the whole frames here, and returns how many LLRs they have.
    ptrdiff_t submit(const float* llr, size_t count)
    {
        for (size_t used = 0;;) {
            d_labels.advance_to(d_frame, d_frame_start);
            const size_t n = d_tuner.sent().n();
            const size_t frames = std::min<uint64_t>(
                (count - used) / n, d_labels.steady_frames(d_frame, d_frame_start));
            if (frames == 0)
                return static_cast<ptrdiff_t>(used);
            submit_batch(llr + used, frames);
            used += frames * n;
        }
    }

    void submit_batch(const float* llr, size_t frames)
    {
        const code& code = d_tuner.sent();
        const size_t k = code.k();
        const size_t n = code.n();
        if (d_tuner.take_change())
            d_engine.set_code(code);
        collect();
        if (d_spare.empty())
            d_spare.emplace_back();
        d_decoding.splice(d_decoding.end(), d_spare, d_spare.begin());
        d_engine.submit(llr, frames, d_decoding.back().prepare(code, frames));
        d_stats.add_llrs(llr, frames * n);

        d_tags.release(frames, {d_frame_start, n}, {d_owed_bits, k},
                       [&](const tag_t& tag, uint64_t at) {
                           add_item_tag(0, nitems_written(0) + at / bits_per_item(),
                                        tag.key, tag.value, tag.srcid);
                       });
        d_frame += frames;
        d_frame_start += frames * n;
        d_owed_bits += frames * k;
    }

    //! Moves the finished batches to the output queue, in order.
    void collect()
    {
        const uint64_t finished = d_engine.finished();
        while (!d_decoding.empty() &&
               d_collected + d_decoding.front().frames() <= finished) {
            const batch& done = d_decoding.front();
            d_decoded.write(done.bits.data(), done.bits.size(), false);
            d_stats.add_results(done);
            d_collected += done.frames();
            d_spare.splice(d_spare.begin(), d_decoding, d_decoding.begin());
        }
    }

    const bool d_packed;
    state_port d_state;
    stats_port d_stats;
    tuner d_tuner;
    label_queue d_labels;
    tag_relay d_tags;
    std::vector<tag_t> d_found;
    decoder_engine d_engine;

    std::vector<float> d_partial;
    std::list<batch> d_decoding;
    std::list<batch> d_spare;
    bit_queue d_decoded;

    uint64_t d_frame = 0;       //!< the first that is not submitted
    uint64_t d_frame_start = 0; //!< its position among the LLRs
    uint64_t d_owed_bits = 0;   //!< submitted but not yet written
    uint64_t d_collected = 0;   //!< frames, as the engine counts them
    restart_watch d_restart;
};

} // namespace

decoder_fb::sptr decoder_fb::make(const code& code, bool packed,
                                  const decoder_options& options)
{
    return gnuradio::make_block_sptr<decoder_fb_impl>(code, packed, options);
}

} // namespace gr::prcldpc
