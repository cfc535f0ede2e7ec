// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/layers.h"

#include <algorithm>
#include <climits>

namespace gr::prcldpc::detail {

void layers::arrange(const graph& graph, int lanes)
{
    place_variables(graph);
    d_layers.clear();
    d_stretches.clear();
    d_vectors = d_most_vectors = 0;
    d_last_layer.assign(graph.variables, 0);
    int degree = 0;
    for (const graph::band& band : graph.bands) {
        if (band.degree != degree)
            close_layer(degree, lanes);
        degree = band.degree;
        const int* taps = &graph.taps[band.first_tap];
        int most = INT_MAX; // or whole vectors, if the band clashes with itself
        band.order.for_each(band.checks, [&](int shift) {
            size_t* last_layer = &d_last_layer[shift];
            size_t latest = 0;
            for (int i = 0; i < degree; ++i)
                latest = std::max(latest, last_layer[taps[i]]);
            const auto size = static_cast<int>(d_open.size());
            const bool begins_phase = band.order.stride > 1 && shift < band.order.stride;
            const bool clashes = latest > d_layers.size();
            if (clashes && !begins_phase && size > lanes &&
                shift >= size * band.order.stride)
                most = size / lanes * lanes;
            if (clashes || begins_phase || size == most)
                close_layer(degree, lanes);
            const size_t open = d_layers.size() + 1;
            for (int i = 0; i < degree; ++i)
                last_layer[taps[i]] = open;
            d_open.push_back({taps, shift});
        });
    }
    close_layer(degree, lanes);
}

void layers::place_variables(const graph& graph)
{
    int stride = 1;
    for (const graph::band& band : graph.bands)
        stride = std::max(stride, band.order.stride);
    d_places.resize(graph.variables);
    for (int phase = 0, place = 0; phase < stride; ++phase)
        for (int variable = phase; variable < graph.variables; variable += stride)
            d_places[variable] = place++;
}

void layers::close_layer(int degree, int lanes)
{
    if (d_open.empty())
        return;
    const auto checks = static_cast<int>(d_open.size());
    const int vectors = (checks + lanes - 1) / lanes;
    const size_t before = d_stretches.size();
    for (int i = 0; i < degree; ++i) {
        const auto place_of = [&](int c) {
            return d_places[d_open[c].taps[i] + d_open[c].shift];
        };
        for (int first = 0, end = 0; first < checks; first = end) {
            const int place = place_of(end++);
            while (end < checks && place_of(end) == place + end - first)
                ++end;
            d_stretches.push_back({place, i * vectors * lanes + first, end - first});
        }
    }
    d_layers.push_back(
        {degree, checks, vectors, static_cast<int>(d_stretches.size() - before)});
    const size_t size = static_cast<size_t>(degree) * vectors;
    d_vectors += size;
    d_most_vectors = std::max(d_most_vectors, size);
    d_open.clear();
}

} // namespace gr::prcldpc::detail
