// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/rescue/failed_frame.h"

namespace gr::prcldpc::detail {

/*!
 * Whether a codeword fits the channel too well for chance.
 *
 * OSD finds a codeword in anything. Given the magnitudes, noise has random signs, so the
 * chance that any of the 2^k codewords costs `cost` or less is at most 2^k times that for
 * one. The word is accepted if this is below 1 in 200, whatever the code and the scale.
 */
bool beats_chance(const std::vector<int>& channel, int cost, int k);

/*!
 * By how many standard deviations a codeword overturns stronger LLRs than Gaussian noise
 * would explain.
 *
 * A decoder that is stuck on a near-codeword sometimes leaves it on the wrong side, for a
 * codeword that is far less likely than the true one. This is how that shows.
 */
double surprise(const agreement& fit);

} // namespace gr::prcldpc::detail
