// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::prcldpc::detail {

//! Exact LLRs for any constellation in white Gaussian noise.
class demapper
{
public:
    //! The symbol with value v is the `dimensions` samples from points[v * dimensions].
    demapper(const std::vector<std::complex<float>>& points, int dimensions);

    int bits() const { return d_bits; }
    int dimensions() const { return d_dimensions; }

    //! Writes bits() LLRs a symbol. One that is not finite gives erasures.
    void demap(const std::complex<float>* samples, size_t symbols, double noise_power,
               float* llr);

private:
    void find_linear_form();
    void demap_linear(const std::complex<float>* samples, size_t symbols,
                      double noise_power, float* llr) const;
    void demap_symbol(const std::complex<float>* samples, double noise_power, float* llr);

    int d_dimensions;
    int d_bits = 0;
    std::vector<std::complex<double>> d_points;

    // Where each bit moves the symbol along an axis of its own, as in BPSK and Gray QPSK,
    // its LLR is a projection. d_axes is empty for other constellations.
    std::complex<double> d_centre;
    std::vector<std::complex<double>> d_axes;

    std::vector<double> d_metrics;
    std::vector<double> d_likelihoods;
};

} // namespace gr::prcldpc::detail
