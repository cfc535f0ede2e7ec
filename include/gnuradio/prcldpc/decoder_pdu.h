// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/prcldpc/decoder.h>

namespace gr::prcldpc {

//! A PDU of LLRs to a PDU of bytes. Ports: `in`, `ctrl`, `out`, `fail`, `state`, `stats`.
class decoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_pdu>;

    static sptr make(const code& code, const decoder_options& options = {});
};

} // namespace gr::prcldpc
