// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/graph.h"

#include <cstdint>

namespace gr::prcldpc::detail {

/*!
 * A graph's checks in the layered schedule's order, cut into layers whose checks share no
 * variable and have one degree. Layer by layer gives exactly what check by check does.
 *
 * The variables are stored in the same phases as the checks are taken, so that those on
 * one edge of a layer's checks mostly lie side by side.
 */
class layers
{
public:
    struct layer {
        int degree;
        int checks;
        int vectors; //!< that those fill
        int stretches;
    };

    //! Stored variables for neighbouring slots. Edge i of a layer's check c has the slot
    //! i * vectors * lanes + c.
    struct stretch {
        int place;
        int slot;
        int length;
    };

    //! It reuses its memory.
    void arrange(const graph& graph, int lanes);

    const std::vector<layer>& list() const { return d_layers; }
    const std::vector<stretch>& stretches() const { return d_stretches; }

    //! Where each variable is stored.
    const std::vector<int>& places() const { return d_places; }

    //! The vectors that hold one value for each edge: of all layers, and of the largest.
    size_t vectors() const { return d_vectors; }
    size_t most_vectors() const { return d_most_vectors; }

private:
    struct check {
        const int* taps;
        int shift;
    };

    void place_variables(const graph& graph);
    void close_layer(int degree, int lanes);

    std::vector<layer> d_layers;
    std::vector<stretch> d_stretches;
    std::vector<int> d_places;
    size_t d_vectors = 0, d_most_vectors = 0;

    std::vector<check> d_open;
    std::vector<size_t> d_last_layer; //!< of each variable, counting from 1
};

} // namespace gr::prcldpc::detail
