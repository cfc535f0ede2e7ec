// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/encoder_bb.h>

#include "blocks/bit_queue.h"
#include "blocks/restart_watch.h"
#include "blocks/tag_relay.h"
#include "blocks/tuner.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

namespace gr::prcldpc {
namespace {

using namespace detail;

//! Frames pass through queues of its own, so none has to fit the scheduler's buffers.
class encoder_bb_impl final : public encoder_bb
{
public:
    encoder_bb_impl(const code& code, bool packed)
        : gr::block("prcldpc_encoder_bb", io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, 1)),
          d_packed(packed), d_state(*this, d_logger), d_tuner(d_state, code)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_relative_rate(code.n() * bits_per_item(), code.k());
        message_port_register_in(ctrl_port());
        set_msg_handler(ctrl_port(), [this](const pmt::pmt_t& message) {
            d_tuner.on_control(message, d_frame);
            d_tuner.advance_to(d_frame);
        });
    }

    void set_code(const code& code) override
    {
        _post(ctrl_port(), make_control(settings(code)));
    }

    bool start() override
    {
        if (d_restart.stream_was_lost(*this)) {
            d_message.clear();
            d_coded.clear();
            d_tags.clear();
            d_frame = 0;
            d_tuner.restart();
        }
        return true;
    }

    bool stop() override
    {
        if (d_message.size() > 0 && detail()->input(0)->done())
            d_logger->info(
                "the last {:d} bits do not fill a frame of k = {:d} and are not sent",
                d_message.size(), d_tuner.sent().k());
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const auto k = static_cast<size_t>(d_tuner.sent().k());
        required[0] = d_coded.size() > 0 || d_message.size() >= k ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        const size_t room = noutput_items;
        size_t used = 0;
        while (d_coded.size() < room) {
            const size_t k = d_tuner.sent().k();
            const size_t n = d_tuner.sent().n();
            const size_t wanted = std::min<uint64_t>((room - d_coded.size() + n - 1) / n,
                                                     d_tuner.steady_frames(d_frame));
            used += fill_to(wanted * k, in, used, ninput_items[0]);
            const size_t frames = std::min(wanted, d_message.size() / k);
            if (frames == 0)
                break;
            encode(frames);
        }
        consume_each(static_cast<int>(used));
        return static_cast<int>(
            d_coded.read(static_cast<uint8_t*>(output_items[0]), room, false));
    }

private:
    size_t bits_per_item() const { return d_packed ? 8 : 1; }

    //! Takes items from `first` on, with their tags, until `bits` are waiting.
    size_t fill_to(size_t bits, const uint8_t* in, size_t first, size_t available)
    {
        const size_t missing = bits - std::min(bits, d_message.size());
        const size_t count = std::min(available - first,
                                      (missing + bits_per_item() - 1) / bits_per_item());
        const uint64_t start = nitems_read(0) + first;
        get_tags_in_range(d_found, 0, start, start + count);
        for (const tag_t& tag : d_found)
            if (!pmt::eq(tag.key, label_key()))
                d_tags.hold(tag, d_encoded_bits + d_message.size() +
                                     (tag.offset - start) * bits_per_item());
        d_message.write(in + first, count, d_packed);
        return count;
    }

    void encode(size_t frames)
    {
        const code& code = d_tuner.sent();
        const size_t k = code.k();
        const size_t n = code.n();
        const uint64_t start = nitems_written(0) + d_coded.size();
        if (d_tuner.take_change())
            add_item_tag(0, start, label_key(), make_label(d_tuner.current(), d_frame));
        d_tags.release(frames, {d_encoded_bits, k}, {start, n},
                       [&](const tag_t& tag, uint64_t at) {
                           add_item_tag(0, at, tag.key, tag.value, tag.srcid);
                       });

        if (!code.encode(d_message.front(), frames, d_coded.extend(frames * n)) &&
            !std::exchange(d_warned, true))
            d_state.refuse(
                "the input has bytes other than 0 and 1, of which only the lowest "
                "bit is sent; for eight bits to a byte, set packed");
        d_message.pop(frames * k);
        d_encoded_bits += frames * k;
        d_frame += frames;
        d_tuner.advance_to(d_frame);
    }

    const bool d_packed;
    state_port d_state;
    tuner d_tuner;
    bit_queue d_message;
    bit_queue d_coded;
    tag_relay d_tags;
    std::vector<tag_t> d_found;
    uint64_t d_frame = 0;
    uint64_t d_encoded_bits = 0;
    restart_watch d_restart;
    bool d_warned = false;
};

} // namespace

encoder_bb::sptr encoder_bb::make(const code& code, bool packed)
{
    return gnuradio::make_block_sptr<encoder_bb_impl>(code, packed);
}

} // namespace gr::prcldpc
