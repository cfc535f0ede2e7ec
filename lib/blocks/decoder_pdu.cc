// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/decoder_pdu.h>

#include "blocks/bit_queue.h"
#include "blocks/pdu.h"
#include "blocks/stats_port.h"
#include "blocks/tuner.h"

#include <gnuradio/io_signature.h>

namespace gr::prcldpc {
namespace {

using namespace detail;

//! The frames in `length` LLRs. If the bytes are known, a mapper may have padded them.
size_t frames_in(size_t length, std::optional<size_t> bytes, const code& code)
{
    const size_t n = code.n();
    if (length > max_pdu_code_bits)
        refuse("a PDU of ", length, " LLRs is above the limit of ", max_pdu_code_bits);
    if (!bytes) {
        if (length == 0 || length % n != 0)
            refuse("a PDU of ", length, " LLRs is not whole frames of n = ", n);
        return length / n;
    }
    const size_t frames = frames_for(*bytes, code);
    if (length < frames * n || length >= frames * n + 8)
        refuse("the PDU has ", length, " LLRs, but its label says ", *bytes,
               " bytes, which take ", frames * n, " at n = ", n);
    return frames;
}

class decoder_pdu_impl final : public decoder_pdu
{
public:
    decoder_pdu_impl(const code& code, const decoder_options& options)
        : gr::block("prcldpc_decoder_pdu", io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0)),
          d_state(*this, d_logger), d_stats(*this), d_tuner(d_state, code),
          d_decoder(code, options)
    {
        const auto on_control = [this](const pmt::pmt_t& message) {
            d_tuner.on_control(message, d_frame);
            d_tuner.advance_to(d_frame);
        };
        message_port_register_out(d_out);
        message_port_register_out(d_fail);
        message_port_register_in(ctrl_port());
        set_msg_handler(ctrl_port(), on_control);
        message_port_register_in(pmt::intern("in"));
        set_msg_handler(pmt::intern("in"), [this, on_control](const pmt::pmt_t& pdu) {
            read_waiting_controls(*this, on_control);
            d_state.guard([&] { on_pdu(pdu); });
        });
    }

private:
    void on_pdu(const pmt::pmt_t& pdu)
    {
        check_pdu(pdu, pmt::is_f32vector, "float LLRs (f32)");
        try {
            decode(pmt::car(pdu), pmt::cdr(pdu));
        } catch (const std::invalid_argument& error) {
            fail(pmt::car(pdu), pmt::make_u8vector(0, 0), error.what());
            throw;
        }
    }

    void decode(pmt::pmt_t meta, const pmt::pmt_t& vector)
    {
        label label;
        if (pmt::dict_has_key(meta, label_key())) {
            label = parse_label(pmt::dict_ref(meta, label_key(), pmt::PMT_NIL));
            meta = pmt::dict_delete(meta, label_key());
        }
        const settings settings = d_tuner.current().after(label.change);
        const code& code = settings.sent();
        size_t length = 0;
        const float* llr = pmt::f32vector_elements(vector, length);
        const size_t frames = frames_in(length, label.bytes, code);

        d_tuner.follow(settings, d_frame);
        if (d_tuner.take_change())
            d_decoder.set_code(code);
        batch results;
        d_decoder.decode(llr, frames, results.prepare(code, frames));
        d_stats.add_llrs(llr, frames * code.n());
        d_stats.add_results(results);
        d_stats.publish();
        d_frame += frames;
        d_tuner.advance_to(d_frame);

        size_t size = label.bytes.value_or(results.bits.size() / 8);
        const pmt::pmt_t payload = pmt::make_u8vector(size, 0);
        pack_bytes(results.bits.data(), size,
                   pmt::u8vector_writable_elements(payload, size));
        if (const auto lost = std::count(results.ok.begin(), results.ok.end(), 0))
            fail(pmt::dict_add(meta, pmt::intern("failures"), pmt::from_long(lost)),
                 payload, "some frames did not decode");
        else
            message_port_pub(d_out, pmt::cons(meta, payload));
    }

    void fail(const pmt::pmt_t& meta, const pmt::pmt_t& payload, const char* reason)
    {
        message_port_pub(d_fail, pmt::cons(pmt::dict_add(meta, pmt::intern("error"),
                                                         pmt::intern(reason)),
                                           payload));
    }

    const pmt::pmt_t d_out = pmt::intern("out");
    const pmt::pmt_t d_fail = pmt::intern("fail");
    state_port d_state;
    stats_port d_stats;
    tuner d_tuner;
    decoder d_decoder;
    uint64_t d_frame = 0;
};

} // namespace

decoder_pdu::sptr decoder_pdu::make(const code& code, const decoder_options& options)
{
    return gnuradio::make_block_sptr<decoder_pdu_impl>(code, options);
}

} // namespace gr::prcldpc
