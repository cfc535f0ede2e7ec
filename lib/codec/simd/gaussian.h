// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::prcldpc::detail {

/*!
 * Writes +-amplitude, positive for a 1, plus Gaussian noise. A seed gives the same floats
 * on every processor. The noise reaches 6.6 standard deviations.
 */
void bpsk_in_noise(const uint8_t* bits, size_t count, float amplitude, float sigma,
                   uint64_t seed, float* out);

} // namespace gr::prcldpc::detail
