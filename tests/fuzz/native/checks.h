// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/decoder_engine.h"

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace fuzz {

inline void require(bool holds, const char* rule)
{
    if (!holds) {
        std::fprintf(stderr, "this does not hold: %s\n", rule);
        std::abort();
    }
}

//! Large codes are passed over, since they would take all the time.
inline void require_usable(const gr::prcldpc::detail::any_code& code, bool decodes)
{
    if (code.variables() > 600 || code.n() > 600)
        return;
    std::vector<uint8_t> bits(code.k(), 1), word(code.n()), decoded(code.k());
    code.encode(bits.data(), 1, word.data());
    std::vector<float> llr;
    for (const uint8_t bit : word)
        llr.push_back(bit != 0 ? 4 : -4);
    gr::prcldpc::decoder_options options;
    options.algorithm = gr::prcldpc::algorithm::min_sum;
    options.rescue = gr::prcldpc::rescue::none;
    options.max_iterations = decodes ? 600 : 2;
    uint8_t ok = 0;
    gr::prcldpc::detail::decoder_engine(code, options)
        .decode(llr.data(), 1, {decoded.data(), &ok});
    require(!decodes || decoded == bits, "a clean word decodes");
}

} // namespace fuzz
