// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/prcldpc/code.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace gr::prcldpc {

namespace detail {
class decoder_engine;
}

enum class algorithm { spa, min_sum };
enum class schedule { layered, flooding };
enum class rescue { none, flip, osd, guess };

struct decoder_options {
    prcldpc::algorithm algorithm = algorithm::spa;
    prcldpc::schedule schedule = schedule::layered;
    prcldpc::rescue rescue = rescue::flip;
    int max_iterations = 50;

    //! A min-sum check sends scale * minimum - offset, with the offset in LLR units.
    float min_sum_scale = 0.8125F;
    float min_sum_offset = 0.0F;

    //! Whether to add the checks of h(x^2) and h(x^4) at low rates. If not set, they come
    //! with a rescue, so that rescue::none decodes on the paper's H.
    std::optional<bool> extra_checks;

    //! The most bits that ordered-statistics decoding flips, up to 4.
    int osd_order = 4;
};

//! Where results go: k bytes a frame in `bits`, one value a frame in the others.
struct decoder_output {
    uint8_t* bits = nullptr;
    uint8_t* ok = nullptr;         //!< optional
    int32_t* iterations = nullptr; //!< optional
    int32_t* corrected = nullptr;  //!< optional: channel decisions that were overturned
};

/*!
 * Soft decoder. A positive LLR means 1; zero and NaN are erasures.
 *
 * A frame's result depends on no other frame and on no instruction set. Use one decoder
 * from one thread at a time.
 */
class decoder
{
public:
    explicit decoder(const code& code, const decoder_options& options = {});
    decoder(const decoder&) = delete;
    decoder& operator=(const decoder&) = delete;
    ~decoder();

    //! Decodes frames * n LLRs.
    void decode(const float* llr, size_t frames, const decoder_output& output);

    //! Switches to another code. That costs about one iteration, so it suits every frame.
    void set_code(const code& code);

    //! Not part of the public interface.
    detail::decoder_engine& engine() { return *d_engine; }

private:
    std::unique_ptr<detail::decoder_engine> d_engine;
};

} // namespace gr::prcldpc
