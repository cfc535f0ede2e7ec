// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/code.h>

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

namespace gr::prcldpc::detail {

//! A count of last bits, or positions.
using puncturing = std::variant<int, std::vector<int>>;

//! What a control message asks for.
struct request {
    std::optional<std::vector<int>> ruler;
    std::optional<shortening> shorten;
    std::optional<int> repeat_after;
    std::optional<int> n;
    std::optional<double> rate;
    std::optional<puncturing> puncture;
    std::optional<uint64_t> frame;
    std::optional<int> bits_per_symbol; //!< the link's modulation
};

//! A block's code. The puncturing is kept apart, since the next one replaces it.
class settings
{
public:
    explicit settings(const code& code);

    //! Throws std::invalid_argument unless the result is a code that a link can carry.
    settings after(const request& change) const;

    const code& base() const { return d_base; }
    const puncturing& puncture() const { return d_puncture; }
    const code& sent() const { return d_sent; }

private:
    settings(const code& base, puncturing puncture);

    code d_base;
    puncturing d_puncture;
    code d_sent;
};

} // namespace gr::prcldpc::detail
