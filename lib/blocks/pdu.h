// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/pmt_values.h"
#include "blocks/state_port.h"
#include "codec/errors.h"

//! What the two PDU blocks share.
namespace gr::prcldpc::detail {

inline constexpr size_t max_pdu_code_bits = size_t{1} << 28;

//! Refuses all but a PDU whose vector `has_type`, which `items` puts into words.
inline void check_pdu(const pmt::pmt_t& message, bool (*has_type)(pmt::pmt_t),
                      const char* items)
{
    if (!message || !pmt::is_pair(message) || !pmt::car(message) || !pmt::cdr(message) ||
        !pmt::is_pdu(message))
        refuse("expected a PDU of ", items, ", not ", describe(message));
    if (!has_type(pmt::cdr(message)))
        refuse("the PDU's vector has the wrong type; it must hold ", items);
}

//! The frames that hold this many bytes, the last one padded.
inline size_t frames_for(size_t bytes, const code& code)
{
    const size_t frames = (8 * bytes + code.k() - 1) / code.k();
    if (frames > max_pdu_code_bits / code.n())
        refuse("a PDU of ", bytes, " bytes at (n, k) = (", code.n(), ", ", code.k(),
               ") is above the limit of ", max_pdu_code_bits, " code bits; split it");
    return frames;
}

//! Each port has a queue of its own. This makes a control message that was sent before a
//! PDU act before it too.
template <class Handler>
void read_waiting_controls(gr::basic_block& block, Handler on_control)
{
    const pmt::pmt_t port = ctrl_port();
    while (const pmt::pmt_t message = block.delete_head_nowait(port))
        on_control(message);
}

} // namespace gr::prcldpc::detail
