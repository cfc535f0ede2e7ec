// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/encoder_pdu.h>

#include "blocks/bit_queue.h"
#include "blocks/pdu.h"
#include "blocks/tuner.h"

#include <gnuradio/io_signature.h>

namespace gr::prcldpc {
namespace {

using namespace detail;

class encoder_pdu_impl final : public encoder_pdu
{
public:
    explicit encoder_pdu_impl(const code& code)
        : gr::block("prcldpc_encoder_pdu", io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0)),
          d_state(*this, d_logger), d_tuner(d_state, code)
    {
        const auto on_control = [this](const pmt::pmt_t& message) {
            d_tuner.on_control(message, d_frame);
            d_tuner.advance_to(d_frame);
        };
        message_port_register_out(d_out);
        message_port_register_in(ctrl_port());
        set_msg_handler(ctrl_port(), on_control);
        message_port_register_in(pmt::intern("in"));
        set_msg_handler(pmt::intern("in"), [this, on_control](const pmt::pmt_t& pdu) {
            read_waiting_controls(*this, on_control);
            d_state.guard([&] { encode(pdu); });
        });
    }

    void set_code(const code& code) override
    {
        _post(ctrl_port(), make_control(settings(code)));
    }

private:
    void encode(const pmt::pmt_t& pdu)
    {
        check_pdu(pdu, pmt::is_u8vector, "bytes (u8)");
        const code& code = d_tuner.sent();
        size_t bytes = 0;
        const uint8_t* payload = pmt::u8vector_elements(pmt::cdr(pdu), bytes);
        const size_t frames = frames_for(bytes, code);

        bit_queue message;
        message.write(payload, bytes, true);
        const size_t padding = frames * code.k() - message.size();
        std::fill_n(message.extend(padding), padding, 0);
        size_t length = frames * code.n();
        const pmt::pmt_t words = pmt::make_u8vector(length, 0);
        code.encode(message.front(), frames,
                    pmt::u8vector_writable_elements(words, length));

        const pmt::pmt_t label = make_label(d_tuner.current(), d_frame, bytes);
        message_port_pub(
            d_out, pmt::cons(pmt::dict_add(pmt::car(pdu), label_key(), label), words));
        d_frame += frames;
        d_tuner.advance_to(d_frame);
    }

    const pmt::pmt_t d_out = pmt::intern("out");
    state_port d_state;
    tuner d_tuner;
    uint64_t d_frame = 0;
};

} // namespace

encoder_pdu::sptr encoder_pdu::make(const code& code)
{
    return gnuradio::make_block_sptr<encoder_pdu_impl>(code);
}

} // namespace gr::prcldpc
