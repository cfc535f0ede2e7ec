// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <memory>

namespace gr::prcldpc::detail {

/*!
 * Tells the two reasons for a second call of start() apart. After stop() the flowgraph
 * has new, empty buffers. After unlock() it has the old ones with their contents, though
 * their items are counted from 0 again.
 */
class restart_watch
{
public:
    //! Call from start().
    bool stream_was_lost(const gr::block& block)
    {
        const bool lost = d_started && d_buffers.lock() != block.detail();
        d_buffers = block.detail();
        d_started = true;
        return lost;
    }

private:
    std::weak_ptr<gr::block_detail> d_buffers;
    bool d_started = false;
};

} // namespace gr::prcldpc::detail
