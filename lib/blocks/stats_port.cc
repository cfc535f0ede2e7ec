// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stats_port.h"

#include "blocks/pmt_values.h"

#include <cmath>
#include <numeric>

namespace gr::prcldpc::detail {

stats_port::stats_port(gr::basic_block& block) : d_block(block)
{
    block.message_port_register_out(d_name);
}

void stats_port::add_results(const batch& results)
{
    const auto sum = [](const auto& values) {
        return std::accumulate(values.begin(), values.end(), 0L);
    };
    const auto frames = static_cast<long>(results.frames());
    d_frames += frames;
    d_failures += frames - sum(results.ok);
    d_iterations += sum(results.iterations);
    d_corrected += sum(results.corrected);
    d_code_bits += frames * results.n;
    d_k = results.k;
    d_n = results.n;
}

bool stats_port::due() const
{
    return has_news() && std::chrono::steady_clock::now() >= d_next_report;
}

void stats_port::publish()
{
    if (!has_news())
        return;
    d_reported_frames = d_frames;
    d_next_report = std::chrono::steady_clock::now() + std::chrono::milliseconds(20);
    if (pmt::is_null(d_block.message_subscribers(d_name)))
        return;

    pmt::pmt_t stats = pmt::make_dict();
    if (const auto esn0_db = d_snr.take_esn0_db()) {
        put(stats, pmt::intern("ebn0_db"),
            pmt::from_double(*esn0_db + 10 * std::log10(1.0 * d_n / d_k)));
        put(stats, pmt::intern("esn0_db"), pmt::from_double(*esn0_db));
    }
    const std::pair<const char*, long> counts[] = {{"n", d_n},
                                                   {"k", d_k},
                                                   {"code_bits", d_code_bits},
                                                   {"corrected_bits", d_corrected},
                                                   {"iterations", d_iterations},
                                                   {"failures", d_failures},
                                                   {"frames", d_frames}};
    for (const auto& [key, count] : counts)
        put(stats, pmt::intern(key), pmt::from_long(count));
    d_block.message_port_pub(d_name, stats);
}

} // namespace gr::prcldpc::detail
