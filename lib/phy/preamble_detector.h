// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/pulse.h"
#include "phy/simd/differential.h"

#include <gnuradio/fft/fft.h>

#include <cstdint>
#include <optional>

namespace gr::prcldpc::detail {

struct detection {
    double symbol;    //!< where the preamble starts, counting from the stream's first
    double frequency; //!< in cycles a symbol, as it arrives
    float evidence;   //!< noise fits one frequency this well once in exp(evidence) tries
    bool is_short;    //!< whether only the first half of the preamble is there
    bool is_mirrored; //!< whether I and Q are swapped
};

/*!
 * Looks for the preamble and for its first half alone, at every half symbol, upright and
 * mirrored.
 *
 * A carrier offset f turns u[i + d] conj(u[i]) by the same 2 pi f d at every i. So the
 * first stage correlates such products, for eight lags d, and needs no search over f. The
 * few places that pass go on to the second: an FFT of u conj(preamble), which tries every
 * f at once. Its measure is the share of the window's energy that the preamble explains,
 * so the level does not matter. At one f, L symbols of noise exceed t with chance
 * (1 - t)^(L - 1).
 */
class preamble_detector
{
public:
    //! In cycles a symbol. The matched filter loses 1 dB there.
    static constexpr double widest_offset = 0.28;

    explicit preamble_detector(std::vector<sample> preamble);

    //! Takes the matched filter's output, at two values a symbol.
    void push(const std::vector<sample>& halves, std::vector<detection>& found);

    //! No later detection starts before this symbol.
    int64_t scanned() const { return d_first_symbol - longest_echo - 2; }

private:
    //! In symbols. Of the paths within it, only the strongest is reported.
    static constexpr int longest_echo = 12;

    //! The values at whole symbols, or those between.
    struct phase {
        std::vector<sample> values; //!< after the whitening filter's history
        std::vector<int16_t> real, imag;
        std::array<differential_correlator::scores, 2> scores;
    };

    void scan(size_t positions, std::vector<detection>& found);
    void clean(size_t count);
    void level(phase& into, size_t count);
    std::optional<detection> examine(const phase& one, size_t position);
    detection measure(const phase& one, size_t position, bool is_short);

    std::vector<sample> d_preamble;
    differential_correlator d_correlator;
    fft::fft_complex_fwd d_transform;

    phase d_phases[2];
    size_t d_next_phase = 0;
    int64_t d_first_symbol = 0;
    std::vector<sample> d_centred, d_whitened;
    std::optional<detection> d_peak;
};

} // namespace gr::prcldpc::detail
