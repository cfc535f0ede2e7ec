// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>

namespace gr::prcldpc {

//! Symbols to true LLRs, most significant bit first. Ports: `ctrl` in, `state` out.
class llr_demapper_cf : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<llr_demapper_cf>;

    /*!
     * \param noise_power E|n|^2 of one complex sample, on the constellation's own scale.
     * \param pre_diff_code whether the sender applied the constellation's symbol map, as
     * the Constellation Modulator does and the Constellation Encoder does not.
     */
    static sptr make(const digital::constellation_sptr& constellation, double noise_power,
                     bool pre_diff_code = false);

    virtual double noise_power() const = 0;
    virtual void set_noise_power(double noise_power) = 0;
};

} // namespace gr::prcldpc
