// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::prcldpc::detail {

//! Working memory for vectors of any instruction set. It only ever grows.
template <class T>
class aligned_array
{
public:
    void ensure(size_t count)
    {
        const size_t lines = (count * sizeof(T) + sizeof(line) - 1) / sizeof(line);
        if (lines > d_lines.size()) {
            d_lines = std::vector<line>(); // free the old before taking the new
            d_lines.resize(lines);
        }
    }

    T* data() { return reinterpret_cast<T*>(d_lines.data()); }
    const T* data() const { return reinterpret_cast<const T*>(d_lines.data()); }

private:
    struct alignas(64) line {
        unsigned char bytes[64];
    };
    std::vector<line> d_lines;
};

} // namespace gr::prcldpc::detail
