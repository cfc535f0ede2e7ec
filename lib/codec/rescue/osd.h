// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/rescue/failed_frame.h"

#include <optional>

namespace gr::prcldpc::detail {

//! Beyond this, elimination alone would break the cap on the work for a frame.
inline constexpr int max_osd_variables = 2048;

inline constexpr int max_osd_order = 4;

/*!
 * Ordered-statistics decoding. Takes the signs of the most reliable independent
 * `beliefs`, flips up to `order` of them, and returns the likeliest codeword that this
 * leads to, if it costs less than `to_beat`. The number of patterns that it tries is
 * capped.
 */
std::optional<word> ordered_statistics(const graph& graph, const failed_frame& frame,
                                       const std::vector<int>& beliefs, int order,
                                       int to_beat);

} // namespace gr::prcldpc::detail
