// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * A Soapy driver that behaves as a HackRF does: 8 bits, half duplex, real time, and only
 * whole buffers go out. Stopping drops those that wait. Reception adds noise, DC and an
 * offset.
 *
 * The air is one file for each frequency, in the folder STAND_IN_AIR. A receiver hears
 * what is added while it listens or, with STAND_IN_REPLAY set, the whole file.
 */
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <complex>
#include <cstdlib>
#include <deque>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>
#include <utility>

namespace {

using sample = std::complex<float>;
using buffer = std::vector<int8_t>;
using wall = std::chrono::steady_clock;

constexpr size_t buffer_bytes = 262144;
constexpr size_t ring_buffers = 15;

class stand_in : public SoapySDR::Device
{
public:
    size_t getNumChannels(int) const override { return 1; }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return buffer_bytes / 2; }
    std::vector<std::string> listGains(int, size_t) const override
    {
        return {"AMP", "LNA", "VGA"};
    }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 62};
    }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{2e6, 20e6}};
    }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    void setFrequency(int direction, size_t, double hz, const SoapySDR::Kwargs&) override
    {
        d_hz[direction] = std::lround(hz);
    }

    SoapySDR::Stream* setupStream(int direction, const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(&d_hz[direction]);
    }

    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (d_active)
            std::abort(); // half duplex
        d_active = true;
        d_air = std::filesystem::path(std::getenv("STAND_IN_AIR")) /
                std::to_string(*reinterpret_cast<long*>(stream));
        d_heard = std::getenv("STAND_IN_REPLAY")
                      ? 0
                      : size_of_air() / buffer_bytes * buffer_bytes;
        d_next = wall::now();
        d_current.clear();
        d_ring.clear();
        if (stream == reinterpret_cast<SoapySDR::Stream*>(&d_hz[SOAPY_SDR_TX]))
            d_player = std::thread([this] { play(); });
        return 0;
    }

    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        d_active = false;
        if (d_player.joinable())
            d_player.join();
        return 0;
    }

    int writeStream(SoapySDR::Stream*, const void* const* data, size_t count, int&,
                    long long, long) override
    {
        while (d_current.empty() && waiting() == ring_buffers)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        count = std::min(count, (buffer_bytes - d_current.size()) / 2);
        for (size_t i = 0; i < 2 * count; ++i) {
            const float value = static_cast<const float*>(data[0])[i];
            if (std::abs(value) > 1)
                std::abort(); // the real one would wrap round
            d_current.push_back(static_cast<int8_t>(value * 127));
        }
        if (d_current.size() == buffer_bytes) {
            const std::lock_guard lock(d_mutex);
            d_ring.push_back(std::exchange(d_current, {}));
        }
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream*, void* const* data, size_t count, int&, long long&,
                   long) override
    {
        if (d_current.empty())
            listen();
        count = std::min(count, (buffer_bytes - d_read) / 2);
        std::uniform_real_distribution<float> noise(-14, 14);
        for (size_t i = 0; i < count; ++i, d_read += 2) {
            d_phase *= d_turn;
            const sample value = sample(d_current[d_read], d_current[d_read + 1]) *
                                     sample(d_phase) * 0.5F +
                                 sample(6 + noise(d_random), noise(d_random));
            static_cast<sample*>(data[0])[i] =
                sample(std::round(value.real()), std::round(value.imag())) / 127.0F;
        }
        if (d_read == buffer_bytes)
            d_current.clear();
        return static_cast<int>(count);
    }

private:
    size_t size_of_air() const
    {
        return std::filesystem::exists(d_air) ? std::filesystem::file_size(d_air) : 0;
    }

    size_t waiting()
    {
        const std::lock_guard lock(d_mutex);
        return d_ring.size();
    }

    void wait_a_buffer()
    {
        d_next +=
            std::chrono::microseconds(std::lround(buffer_bytes / 2.0 / d_rate * 1e6));
        std::this_thread::sleep_until(d_next);
    }

    void play()
    {
        for (wait_a_buffer(); d_active; wait_a_buffer()) {
            buffer next(buffer_bytes); // zeros, if it has run dry
            if (waiting() > 0) {
                const std::lock_guard lock(d_mutex);
                next = std::move(d_ring.front());
                d_ring.pop_front();
            }
            std::ofstream(d_air, std::ios::app | std::ios::binary)
                .write(reinterpret_cast<char*>(next.data()), buffer_bytes);
        }
    }

    void listen()
    {
        d_current.assign(buffer_bytes, 0);
        d_read = 0;
        // A sender that is only late must not leave a hole in its burst.
        for (int tries = 0; tries < 2 && size_of_air() < d_heard + buffer_bytes;
             ++tries) {
            d_next = wall::now();
            wait_a_buffer();
        }
        if (size_of_air() >= d_heard + buffer_bytes) {
            std::ifstream(d_air, std::ios::binary)
                .seekg(d_heard)
                .read(reinterpret_cast<char*>(d_current.data()), buffer_bytes);
            d_heard += buffer_bytes;
        }
    }

    double d_rate = 2e6;
    long d_hz[2] = {};
    std::atomic<bool> d_active = false;
    std::filesystem::path d_air;
    wall::time_point d_next;
    buffer d_current;
    size_t d_read = 0;
    size_t d_heard = 0;
    std::deque<buffer> d_ring;
    std::mutex d_mutex;
    std::thread d_player;
    std::minstd_rand d_random;
    std::complex<double> d_phase = 1;
    const std::complex<double> d_turn = std::polar(1.0, 2 * M_PI * 0.02);
};

const SoapySDR::Registry registration(
    "hackrf",
    [](const SoapySDR::Kwargs&) {
        return SoapySDR::KwargsList{{{"label", "stand-in"}}};
    },
    [](const SoapySDR::Kwargs&) -> SoapySDR::Device* { return new stand_in; },
    SOAPY_SDR_ABI_VERSION);

} // namespace
