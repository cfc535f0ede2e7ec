// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/decoder.h>

int main()
{
    using namespace gr::prcldpc;
    const code chosen(parse_ruler("k64-mid"), 128);
    std::vector<uint8_t> message(chosen.k(), 1), word(chosen.n()), decoded(chosen.k());
    chosen.encode(message.data(), 1, word.data());

    std::vector<float> llr;
    for (const uint8_t bit : word)
        llr.push_back(bit ? 3 : -3);
    llr[30] = -llr[30];
    decoder(chosen).decode(llr.data(), 1, {decoded.data()});
    return decoded == message ? 0 : 1;
}
