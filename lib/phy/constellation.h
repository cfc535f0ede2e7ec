// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace gr::prcldpc::detail {

/*!
 * A square Gray constellation of unit mean energy. This is the one definition: the
 * kernels and Python both read it.
 *
 * I, and Q unless there is only one bit, each take an odd multiple of `unit`.
 */
struct constellation {
    std::string_view name;
    int bits;
    double unit;

    constexpr int axis_bits() const { return (bits + 1) / 2; }
    constexpr size_t levels() const { return size_t{1} << axis_bits(); }

    //! For an axis's bits, the first the most significant. With s = 2 bit - 1 it is
    //! s0 (4 - s1 (2 - s2)) for three, and so on.
    constexpr int multiple(size_t label) const
    {
        int value = 0;
        for (int place = 0; place < axis_bits(); ++place)
            value = ((1 << place) - value) * ((label >> place & 1) != 0 ? 1 : -1);
        return value;
    }
};

// The mean square of L multiples is (L^2 - 1) / 3, on each axis.
inline constexpr constellation bpsk{"bpsk", 1, 1.0};
inline constexpr constellation qpsk{"qpsk", 2, 0.70710678118654752};
inline constexpr constellation qam16{"16qam", 4, 0.31622776601683793};
inline constexpr constellation qam64{"64qam", 6, 0.15430334996209191};
inline constexpr constellation qam256{"256qam", 8, 0.07669649888473704};

inline constexpr std::array<constellation, 5> constellations{bpsk, qpsk, qam16, qam64,
                                                             qam256};

} // namespace gr::prcldpc::detail
