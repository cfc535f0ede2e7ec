// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/encoder_bb.h>

int main()
{
    using namespace gr::prcldpc;
    const auto encoder = encoder_bb::make(code(parse_ruler("paper-75"), 150), false);
    return encoder->has_msg_port(pmt::intern("ctrl")) ? 0 : 1;
}
