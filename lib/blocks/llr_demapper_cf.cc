// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/llr_demapper_cf.h>

#include "blocks/pmt_values.h"
#include "blocks/state_port.h"
#include "codec/errors.h"
#include "phy/demapper.h"

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::prcldpc {
namespace {

using namespace detail;

demapper demapper_for(const digital::constellation_sptr& constellation,
                      bool pre_diff_code)
{
    if (!constellation)
        refuse("the constellation is missing; pass one such as "
               "digital.constellation_bpsk()");
    const auto dimensions = static_cast<int>(constellation->dimensionality());
    if (!pre_diff_code || !constellation->apply_pre_diff_code())
        return {constellation->points(), dimensions};

    std::vector<gr_complex> points;
    for (const int index : constellation->pre_diff_code()) {
        if (index < 0 || index >= static_cast<int>(constellation->arity()))
            refuse("the constellation's symbol map names point ", index,
                   ", which it lacks");
        const auto symbol = constellation->map_to_points_v(index);
        points.insert(points.end(), symbol.begin(), symbol.end());
    }
    return {points, dimensions};
}

double checked_noise(double noise_power)
{
    if (!(noise_power >= 1e-30 && noise_power <= 1e30))
        refuse("noise_power = ", noise_power,
               " must be a positive power, not in dB, from "
               "1e-30 to 1e30");
    return noise_power;
}

double noise_in(const pmt::pmt_t& message)
{
    if (message && pmt::is_number(message))
        return as_number(message, "noise_power");
    const auto found = entries_of(message);
    for (const auto& entry : found)
        if (entry.first != "noise_power")
            refuse("the key ", quote(entry.first),
                   " is unknown; the only key is noise_power");
    return as_number(found.front().second, "noise_power");
}

class llr_demapper_cf_impl final : public llr_demapper_cf
{
public:
    llr_demapper_cf_impl(demapper demapper, double noise_power)
        : gr::block("prcldpc_llr_demapper_cf",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(float))),
          d_demapper(std::move(demapper)), d_noise_power(noise_power),
          d_state(*this, d_logger)
    {
        set_relative_rate(d_demapper.bits(), d_demapper.dimensions());
        set_output_multiple(d_demapper.bits());
        message_port_register_in(ctrl_port());
        set_msg_handler(ctrl_port(), [this](const pmt::pmt_t& message) {
            d_state.guard([&] { on_control(message); });
        });
    }

    double noise_power() const override { return d_noise_power; }
    void set_noise_power(double noise_power) override
    {
        d_noise_power = checked_noise(noise_power);
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items / d_demapper.bits() * d_demapper.dimensions();
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const int symbols = std::min(noutput_items / d_demapper.bits(),
                                     ninput_items[0] / d_demapper.dimensions());
        d_demapper.demap(static_cast<const gr_complex*>(input_items[0]), symbols,
                         d_noise_power, static_cast<float*>(output_items[0]));
        consume_each(symbols * d_demapper.dimensions());
        return symbols * d_demapper.bits();
    }

private:
    void on_control(const pmt::pmt_t& message)
    {
        set_noise_power(noise_in(message));
        pmt::pmt_t state = pmt::make_dict();
        put(state, pmt::intern("noise_power"), pmt::from_double(d_noise_power));
        put(state, pmt::intern("ok"), pmt::PMT_T);
        d_state.publish(state);
    }

    demapper d_demapper;
    std::atomic<double> d_noise_power;
    state_port d_state;
};

} // namespace

llr_demapper_cf::sptr
llr_demapper_cf::make(const digital::constellation_sptr& constellation,
                      double noise_power, bool pre_diff_code)
{
    return gnuradio::make_block_sptr<llr_demapper_cf_impl>(
        demapper_for(constellation, pre_diff_code), checked_noise(noise_power));
}

} // namespace gr::prcldpc
