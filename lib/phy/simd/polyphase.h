// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::prcldpc::detail {

//! A filter at each fraction of a sample, with each tap twice: for I and for Q.
struct filter_bank {
    static constexpr int phases = 64;
    //! `length` is a multiple of this.
    static constexpr int granule = 12;

    const float* taps;
    int length;
};

//! The filter's output at `start`, `start + step` and so on, in samples.
void filter_at(filter_bank bank, const std::complex<float>* samples, double start,
               double step, size_t count, std::complex<float>* out);

} // namespace gr::prcldpc::detail
