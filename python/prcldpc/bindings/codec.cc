// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/decoder.h>

#include "codec/decoder_engine.h"
#include "codec/errors.h"
#include "codec/extension.h"
#include "codec/rescue/osd.h"
#include "codec/simd/gaussian.h"
#include "codec/simd/instruction_set.h"
#include "codec/text.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <mutex>

namespace py = pybind11;
using namespace gr::prcldpc;

namespace {

template <class T>
using array = py::array_t<T, py::array::c_style>;

//! The frames in an array, after checking that each of the others has room for them.
size_t frames_in(const py::array& input, int size,
                 std::initializer_list<std::pair<py::ssize_t, int>> outputs)
{
    const py::ssize_t frames = input.size() / size;
    for (const auto& [items, per_frame] : outputs)
        if (items != frames * per_frame)
            throw py::value_error("the arrays do not hold the same number of frames");
    return frames;
}

template <class Code>
bool encode(const Code& code, const array<uint8_t>& bits, array<uint8_t>& words)
{
    const size_t frames = frames_in(bits, code.k(), {{words.size(), code.n()}});
    uint8_t* out = words.mutable_data();
    const py::gil_scoped_release unlocked;
    return code.encode(bits.data(), frames, out);
}

void bpsk_in_noise(const array<uint8_t>& bits, float amplitude, float sigma,
                   uint64_t seed, array<float>& out)
{
    const size_t count = frames_in(bits, 1, {{out.size(), 1}});
    float* values = out.mutable_data();
    const py::gil_scoped_release unlocked;
    detail::bpsk_in_noise(bits.data(), count, amplitude, sigma, seed, values);
}

//! A decoder that knows the sizes that its arrays must have.
class array_decoder
{
public:
    array_decoder(const detail::any_code& code, const decoder_options& options)
        : d_k(code.k()), d_n(code.n()), d_engine(code, options)
    {
    }

    void decode(const array<float>& llr, array<uint8_t>& bits, array<bool>& ok,
                array<int32_t>& iterations)
    {
        const size_t frames = frames_in(
            llr, d_n, {{bits.size(), d_k}, {ok.size(), 1}, {iterations.size(), 1}});
        const decoder_output output{bits.mutable_data(),
                                    reinterpret_cast<uint8_t*>(ok.mutable_data()),
                                    iterations.mutable_data()};
        const py::gil_scoped_release unlocked;
        const std::lock_guard lock(d_mutex);
        d_engine.decode(llr.data(), frames, output);
    }

    //! The results in new arrays, or None unless the LLRs can be used as they are. A lone
    //! frame takes less time to decode than Python would to find that out.
    py::object decode_if_ready(const py::handle& given, py::ssize_t most_values)
    {
        if (!array<float>::check_(given))
            return py::none();
        const auto llr = py::reinterpret_borrow<array<float>>(given);
        std::vector<py::ssize_t> shape(llr.shape(), llr.shape() + llr.ndim());
        if (shape.empty() || shape.back() != d_n || llr.size() > most_values)
            return py::none();
        shape.back() = d_k;
        array<uint8_t> bits(shape);
        shape.pop_back();
        array<bool> ok(shape);
        array<int32_t> iterations(shape);
        decode(llr, bits, ok, iterations);
        return py::make_tuple(bits, ok, iterations);
    }

private:
    int d_k;
    int d_n;
    detail::decoder_engine d_engine;
    std::mutex d_mutex;
};

void bind_code(py::module_& module)
{
    module.def("parse_ruler", &parse_ruler);
    module.def("checked_ruler", &detail::checked_ruler);
    module.attr("max_degree") = max_degree;
    module.attr("max_length") = max_length;
    module.def("length_for_rate", [](int k, std::string_view text) {
        const auto rate = detail::parse_number(text);
        if (!rate)
            detail::refuse("the rate ", detail::quote(text),
                           " is not a number such as 0.75 or 3/4");
        return detail::length_for_rate(k, *rate);
    });
    module.def("format_ruler", &format_ruler);
    module.def("is_golomb_ruler", &is_golomb_ruler);

    py::class_<code_extension>(module, "extension")
        .def(py::init())
        .def(py::init<int, int, std::vector<std::vector<int>>, int>())
        .def_readonly("first_word", &code_extension::first_word)
        .def_readonly("band_length", &code_extension::band_length)
        .def_readonly("bands", &code_extension::bands)
        .def_readonly("unsent", &code_extension::unsent)
        .def("empty", &code_extension::empty);
    module.def("parse_extension", &parse_extension);

    py::class_<code>(module, "code")
        .def(py::init([](std::vector<int> ruler, int n, int head, int tail,
                         int repeat_after, code_extension extension) {
            return code(std::move(ruler), n, {head, tail}, repeat_after,
                        std::move(extension));
        }))
        .def_property_readonly("k", &code::k)
        .def_property_readonly("n", &code::n)
        .def_property_readonly("ruler", &code::ruler)
        .def_property_readonly(
            "shorten",
            [](const code& c) { return std::pair(c.shorten().head, c.shorten().tail); })
        .def_property_readonly("repeat_after", &code::repeat_after)
        .def_property_readonly("extension", &code::extension)
        .def_property_readonly("catalogue_name", &detail::catalogue_name)
        .def("__eq__", [](const code& a, const code& b) { return a == b; })
        .def_property_readonly("punctured_positions", &code::punctured_positions)
        .def_property_readonly("variables",
                               [](const code& c) { return c.geometry().variables; })
        .def("message_positions", &code::message_positions)
        .def("punctured", &code::punctured)
        .def("punctured_at", &code::punctured_at)
        .def("unpunctured", &code::unpunctured)
        .def("encode", &encode<code>, py::arg("bits"), py::arg("words").noconvert())
        .def("fills_all_erasures",
             [](const code& c) { return detail::fills_all_erasures(c.geometry()); })
        .def("sent_variables",
             [](const code& c) { return detail::variables_of(c.geometry().sent); })
        .def("checks", [](const code& c) {
            detail::check_graph_size(c.geometry());
            detail::graph graph;
            detail::build_graph(c.geometry(), false, graph);
            py::list bands;
            for (const auto& band : graph.bands)
                bands.append(py::make_tuple(
                    array<int>(band.degree, &graph.taps[band.first_tap]), band.checks));
            return std::pair(graph.variables, bands);
        });
}

detail::any_code code_of_matrix(int variables,
                                const std::vector<std::vector<int>>& checks,
                                const std::vector<int>& sent,
                                const std::vector<int>& message,
                                const array<uint8_t>& generator)
{
    auto graph = detail::graph_of_matrix(variables, checks, sent, message);
    if (static_cast<size_t>(generator.size()) !=
        8 * sent.size() * detail::words_for(message.size()))
        throw py::value_error("the generator must have n columns of k bits");
    return std::make_shared<const detail::matrix_code>(std::move(graph),
                                                       generator.data());
}

void bind_any_code(py::module_& module)
{
    py::class_<detail::any_code>(module, "any_code")
        .def(py::init<const code&>())
        .def(py::init(&code_of_matrix))
        .def_property_readonly("variables", &detail::any_code::variables)
        .def("encode", &encode<detail::any_code>, py::arg("bits"),
             py::arg("words").noconvert());
    py::implicitly_convertible<code, detail::any_code>();
}

void bind_decoder(py::module_& module)
{
    py::enum_<algorithm>(module, "algorithm")
        .value("spa", algorithm::spa)
        .value("min-sum", algorithm::min_sum);
    py::enum_<schedule>(module, "schedule")
        .value("layered", schedule::layered)
        .value("flooding", schedule::flooding);
    py::enum_<rescue>(module, "rescue")
        .value("none", rescue::none)
        .value("flip", rescue::flip)
        .value("osd", rescue::osd)
        .value("guess", rescue::guess);

    py::class_<decoder_options>(module, "decoder_options")
        .def(py::init())
        .def_readwrite("algorithm", &decoder_options::algorithm)
        .def_readwrite("schedule", &decoder_options::schedule)
        .def_readwrite("rescue", &decoder_options::rescue)
        .def_readwrite("max_iterations", &decoder_options::max_iterations)
        .def_readwrite("extra_checks", &decoder_options::extra_checks)
        .def_readwrite("osd_order", &decoder_options::osd_order)
        .def_readwrite("min_sum_scale", &decoder_options::min_sum_scale)
        .def_readwrite("min_sum_offset", &decoder_options::min_sum_offset);

    module.attr("max_osd_variables") = detail::max_osd_variables;
    py::class_<array_decoder>(module, "decoder")
        .def(py::init<const detail::any_code&, const decoder_options&>())
        .def("decode_if_ready", &array_decoder::decode_if_ready)
        .def("decode", &array_decoder::decode, py::arg("llr"),
             py::arg("bits").noconvert(), py::arg("ok").noconvert(),
             py::arg("iterations").noconvert());
}

} // namespace

void bind_codec(py::module_& module)
{
    bind_code(module);
    bind_any_code(module);
    bind_decoder(module);
    module.def("bpsk_in_noise", &bpsk_in_noise, py::arg("bits"), py::arg("amplitude"),
               py::arg("sigma"), py::arg("seed"), py::arg("out").noconvert());
    module.def("instruction_sets", &detail::instruction_sets);
    module.def("instruction_set", &detail::instruction_set);
    module.def("use_instruction_set", &detail::use_instruction_set);
}
