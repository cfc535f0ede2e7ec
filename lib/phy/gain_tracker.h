// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/simd/soft_levels.h"

namespace gr::prcldpc::detail {

/*!
 * The gain and the noise all along a burst, by expectation-maximisation, and so its LLRs.
 *
 * The known symbols give a first gain. After that each data symbol stands in with its
 * expected value, which follows phase noise and fading between the pilots.
 */
class gain_tracker
{
public:
    //! `known` is as for carrier_of. `pulse_noise` is each symbol's extra noise over the
    //! burst's power, or empty.
    gain_tracker(std::vector<sample> symbols, const sample* known, int bits_per_symbol,
                 const std::vector<float>& pulse_noise);

    //! Symbols that pulses have spoiled count against it.
    double esn0() const;

    //! Whether the gain changes too quickly for the pilots alone to follow.
    bool is_restless() const;

    sample gain(size_t symbol) const { return d_channel.gains[symbol / block_symbols]; }
    sample received(size_t symbol) const { return d_symbols[symbol]; }
    sample expected(size_t symbol) const { return d_means[symbol]; }

    //! Of the symbols that are zero in `layout`, in order.
    std::vector<float> llr(const sample* layout) const;

    //! The same symbols on the constellation's scale, up to `most` of them.
    std::vector<sample> data_symbols(const sample* layout, size_t most) const;

private:
    burst_view view() const;
    void weigh(const std::vector<float>& pulse_noise, float noise_share);

    size_t d_count;
    int d_bits;
    //! These are filled up to whole blocks.
    std::vector<sample> d_symbols, d_known, d_means, d_llr;
    std::vector<float> d_weights;
    smoothed d_channel;
};

} // namespace gr::prcldpc::detail
