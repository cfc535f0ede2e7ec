// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"
#include "blocks/pdu.h"
#include "blocks/pmt_values.h"
#include "phy/burst_receiver.h"
#include "phy/constellation.h"
#include "phy/converters.h"

#include <gnuradio/basic_block.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::prcldpc;
using namespace gr::prcldpc::detail;

namespace {

using samples = py::array_t<sample, py::array::c_style | py::array::forcecast>;

template <class T>
py::array_t<T> array_of(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

std::vector<sample> vector_of(const samples& values)
{
    return {values.data(), values.data() + values.size()};
}

//! As pmt.to_pmt for plain values, which is too slow for every burst.
pmt::pmt_t dict_of(const py::dict& values)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : values) {
        put(dict, pmt::intern(key.cast<std::string>()),
            py::isinstance<py::bool_>(value)  ? pmt::from_bool(value.cast<bool>())
            : py::isinstance<py::int_>(value) ? pmt::from_long(value.cast<long>())
            : py::isinstance<py::str>(value)  ? pmt::intern(value.cast<std::string>())
                                              : pmt::from_double(value.cast<double>()));
    }
    return dict;
}

//! For a method that turns samples into others. Other threads run meanwhile.
template <class Class, class Method>
auto on_samples(Method method)
{
    return [method](Class& object, const samples& given) {
        std::vector<sample> made;
        {
            const py::gil_scoped_release unlocked;
            made = (object.*method)(given.data(), given.size());
        }
        return array_of(made);
    };
}

py::list modulations()
{
    py::list all;
    for (const constellation& one : constellations) {
        std::vector<double> levels;
        for (size_t i = 0; i < one.levels(); ++i)
            levels.push_back(one.multiple(i) * one.unit);
        all.append(py::make_tuple(one.name, one.bits, levels));
    }
    return all;
}

void bind_waveform(py::module_& module)
{
    module.def("modulations", &modulations);
    py::class_<downconverter>(module, "downconverter")
        .def(py::init<double, double, double>())
        .def("push", on_samples<downconverter>(&downconverter::push));
    py::class_<upconverter>(module, "upconverter")
        .def(py::init<double, double, double>())
        .def("convert", on_samples<upconverter>(&upconverter::convert));
    py::class_<pulse>(module, "pulse")
        .def(py::init<int>())
        .def("shape", on_samples<pulse>(&pulse::shape));

    py::class_<detection>(module, "detection")
        .def_readonly("symbol", &detection::symbol)
        .def_readonly("evidence", &detection::evidence)
        .def_readonly("is_short", &detection::is_short)
        .def_readonly("is_mirrored", &detection::is_mirrored);

    py::class_<burst_report>(module, "burst_report")
        .def_readonly("esn0", &burst_report::esn0)
        .def_property_readonly("frequency",
                               [](const burst_report& r) { return r.turning.frequency; })
        .def_property_readonly("carrier_drift",
                               [](const burst_report& r) { return r.turning.drift; })
        .def_readonly("clock_drift", &burst_report::clock_drift)
        .def_readonly("delay_spread", &burst_report::delay_spread)
        .def_readonly("interference", &burst_report::interference);

    py::class_<burst_demodulator>(module, "burst_demodulator")
        .def("report", &burst_demodulator::report)
        .def("llr", [](const burst_demodulator& d) { return array_of(d.llr()); })
        .def("data_symbols", [](const burst_demodulator& d,
                                size_t most) { return array_of(d.data_symbols(most)); })
        .def("may_improve", &burst_demodulator::may_improve)
        .def("learn", [](burst_demodulator& d, const samples& known) {
            const py::gil_scoped_release unlocked;
            d.learn(vector_of(known));
        });

    py::class_<burst_receiver>(module, "burst_receiver")
        .def(py::init<int, std::vector<sample>, double>())
        .def("push",
             [](burst_receiver& r, const samples& more) {
                 const py::gil_scoped_release unlocked;
                 return r.push(more.data(), more.size());
             })
        .def("holds", &burst_receiver::holds)
        .def("demodulate",
             [](const burst_receiver& r, const detection& burst, const samples& known,
                int bits) {
                 const py::gil_scoped_release unlocked;
                 return r.demodulate(burst, vector_of(known), bits);
             })
        .def("release", &burst_receiver::release);
}

//! The link reads control messages with the other blocks' parser.
void bind_control(py::module_& module)
{
    py::class_<request>(module, "request")
        .def(py::init())
        .def(py::init<const request&>())
        .def(py::init(&parse_link_control))
        .def_readwrite("ruler", &request::ruler)
        .def_readwrite("n", &request::n)
        .def_readwrite("rate", &request::rate)
        .def_readwrite("repeat_after", &request::repeat_after)
        .def_readonly("extension", &request::extension)
        .def_readonly("bits_per_symbol", &request::bits_per_symbol)
        .def_readonly("puncture", &request::puncture)
        .def_readonly("frame", &request::frame)
        .def_property_readonly("shortens",
                               [](const request& r) { return r.shorten.has_value(); });

    py::class_<settings>(module, "settings")
        .def(py::init<const code&>())
        .def("after", &settings::after)
        .def_property_readonly("sent", [](const settings& s) { return s.sent(); })
        .def("state", &make_state);

    module.def("numbers_of",
               [](const pmt::pmt_t& message, const std::vector<std::string>& keys) {
                   std::map<std::string, double> numbers;
                   for (const auto& [key, value] : entries_of(message))
                       if (std::find(keys.begin(), keys.end(), key) != keys.end())
                           numbers[key] = as_number(value, key.c_str());
                   return numbers;
               });
}

} // namespace

void bind_link(py::module_& module)
{
    bind_waveform(module);
    bind_control(module);
    module.def("dict_of", &dict_of);
    module.def("bytes_of", [](const pmt::pmt_t& message) {
        check_pdu(message, &pmt::is_u8vector, "bytes");
        size_t size = 0;
        const uint8_t* data = pmt::u8vector_elements(pmt::cdr(message), size);
        return py::bytes(reinterpret_cast<const char*>(data), size);
    });
    module.def("pdu_of", [](const pmt::pmt_t& metadata, std::string_view data) {
        return pmt::cons(
            metadata, pmt::init_u8vector(data.size(),
                                         reinterpret_cast<const uint8_t*>(data.data())));
    });
    module.def("llr_pdu_of", [](const pmt::pmt_t& metadata,
                                const py::array_t<float, py::array::c_style>& llr) {
        return pmt::cons(metadata, pmt::init_f32vector(llr.size(), llr.data()));
    });
    module.def("owners_of", [](const gr::basic_block& block) {
        return block.weak_from_this().use_count();
    });
}
