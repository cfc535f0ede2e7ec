// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/batch.h"
#include "phy/snr_estimator.h"

#include <gnuradio/basic_block.h>

#include <chrono>

namespace gr::prcldpc::detail {

//! A decoder's `stats` output. Counts are totals, so a lost message loses nothing.
class stats_port
{
public:
    explicit stats_port(gr::basic_block& block);

    void add_llrs(const float* llr, size_t count) { d_snr.add(llr, count); }
    void add_results(const batch& results);

    //! Whether there are frames that no message has counted yet.
    bool has_news() const { return d_frames != d_reported_frames; }

    //! Whether there is news and the last message is old enough. Message queues have no
    //! back-pressure, so a stream must not report at its own pace.
    bool due() const;

    void publish();

private:
    gr::basic_block& d_block;
    pmt::pmt_t d_name = pmt::intern("stats");
    snr_estimator d_snr;
    long d_frames = 0;
    long d_failures = 0;
    long d_iterations = 0;
    long d_corrected = 0;
    long d_code_bits = 0;
    int d_k = 0;
    int d_n = 0;
    long d_reported_frames = 0;
    std::chrono::steady_clock::time_point d_next_report;
};

} // namespace gr::prcldpc::detail
