# SPDX-License-Identifier: GPL-3.0-or-later
"""prcldpc simulate"""

import argparse
import difflib
import json
from pathlib import Path

from .. import catalogue
from .._codes.code import Code
from .._codes.matrix_code import MatrixCode
from ..simulation import Curve, Setup, _channels, _results_file, _rivals, nr_ldpc, plot
from . import arguments as shared
from . import code_arguments, monte_carlo
from .output import print_json, print_table, shown

EXAMPLE = "prcldpc simulate --k 100 --rate 2/3 --ebn0 2:4:0.5 --output curves"

_NR = "5g"

_DECODER_OPTIONS = (
    "algorithm",
    "schedule",
    "rescue",
    "max_iterations",
    "osd_order",
    "extra_checks",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "code",
        nargs="?",
        help=f"{code_arguments.HELP}, {code_arguments.MATRIX_HELP}, "
        f"or one of {', '.join(_rivals.BY_NAME)}, {_NR}",
    )
    parser.add_argument(
        "--k",
        type=int,
        help=f"message bits, of {_NR} or else of the catalogue's best; --n or --rate goes with it",
    )
    snr = parser.add_mutually_exclusive_group()
    snr.add_argument(
        "--ebn0", default="2:4:0.5", metavar="DB", help="2,3,4 or first:last:step (%(default)s)"
    )
    snr.add_argument("--esn0", metavar="DB", help="the same, as the SNR of a symbol")
    parser.add_argument(
        "--modulation", type=str.lower, choices=_channels.BITS_PER_SYMBOL, default="bpsk"
    )
    parser.add_argument("--channel", type=str.lower, choices=_channels.CHANNELS, default="awgn")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="NAME",
        help="write or add to NAME.json, NAME.csv and NAME.png",
    )
    parser.add_argument("--label", help="the curve's name in those")
    parser.add_argument("--ber", action="store_true", help="draw the bit error rate in NAME.png")

    code_arguments.add_shape(parser)

    decoder = parser.add_argument_group("the decoder")
    decoder.add_argument("--algorithm", type=str.lower, default="spa", help="spa or min-sum")
    decoder.add_argument(
        "--schedule", type=str.lower, default="layered", help="layered or flooding"
    )
    decoder.add_argument(
        "--rescue", type=str.lower, default="flip", help="none, flip, guess or osd"
    )
    decoder.add_argument("--max-iterations", type=int, default=50)
    decoder.add_argument("--osd-order", type=int)
    decoder.add_argument(
        "--extra-checks", action=argparse.BooleanOptionalAction, help="default: with a rescue"
    )
    monte_carlo.add_run_arguments(parser, 10_000_000)


def run(arguments: argparse.Namespace) -> int:
    by_symbol = arguments.esn0 is not None
    snr_db = (
        _decibels("--esn0", arguments.esn0) if by_symbol else _decibels("--ebn0", arguments.ebn0)
    )
    if arguments.ber and arguments.output is None:
        raise ValueError("--ber needs --output, which names the picture")
    options = {
        key: value for key in _DECODER_OPTIONS if (value := getattr(arguments, key)) is not None
    }
    setup = Setup(
        _code(arguments), options, arguments.modulation, arguments.channel, arguments.seed
    )
    n, k = setup.code.n, setup.code.k
    offset_db = _channels.esn0_over_ebn0_db(n, k, setup.modulation) if by_symbol else 0
    ebn0_db = [value - offset_db for value in snr_db]
    name = Path(arguments.code).name if arguments.code else setup.code._native.catalogue_name
    label = (
        arguments.label or f"{name} ({n}, {k}), {arguments.algorithm}, rescue {arguments.rescue}"
    )

    if arguments.output:
        inputs = code_arguments.files_named(arguments.code or "")
        monte_carlo.check_outputs(arguments.output, inputs)
    results = (
        monte_carlo.output_path(arguments.output, ".json")
        if arguments.output
        else shared.checkpoint(
            json.dumps([setup._description(), arguments.errors, arguments.max_frames])
        )
    )
    curve = monte_carlo.run_curve(setup, label, ebn0_db, results, arguments)
    if arguments.json:
        print_json(_results_file.as_json([curve]))
    else:
        _print(curve, by_symbol)

    if arguments.output is None:
        results.unlink(missing_ok=True)
        return 0
    curves = monte_carlo.write_csv(arguments.output)
    plot(curves, monte_carlo.output_path(arguments.output, ".png"), ber=arguments.ber)
    return 0


def _code(arguments: argparse.Namespace) -> Code | MatrixCode:
    if not arguments.code or arguments.code.lower() == _NR:
        return _code_of_size(arguments)
    if arguments.k is not None:
        raise ValueError(f"--k is for {_NR}, or for no code at all; any other code has its own k")
    rival = _rivals.BY_NAME.get(arguments.code.lower())
    if rival is not None:
        code_arguments.refuse_shape(arguments)
        return rival().punctured(arguments.puncture)
    try:
        return code_arguments.any_code(arguments.code, arguments)
    except ValueError:
        near = difflib.get_close_matches(arguments.code.lower(), _rivals.BY_NAME, cutoff=0.7)
        if near and not Path(arguments.code).exists():
            raise ValueError(
                f"there is no code {arguments.code!r}; did you mean {near[0]}?"
            ) from None
        raise


def _code_of_size(arguments: argparse.Namespace) -> Code | MatrixCode:
    if arguments.k is None:
        raise ValueError(
            f"{_NR} needs --k" if arguments.code else "name a code, or give --k for the best one"
        )
    if arguments.shorten or arguments.repeat_after is not None:
        raise ValueError("--k takes neither --shorten nor --repeat-after")
    n = arguments.n
    if n is None:
        n = shared.length_for_rate(arguments.k, arguments.rate or "1/2")
    k = arguments.k
    code = nr_ldpc(k, n) if arguments.code else catalogue.best(k, n, arguments.rescue)
    return code.punctured(arguments.puncture)


def _decibels(flag: str, text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        first, last, step = (float(word) for word in text.split(":"))
        if step > 0 and 0 <= (steps := (last - first) / step + 1e-9) < 1000:
            return [first + index * step for index in range(int(steps) + 1)]
    except ValueError:
        pass
    raise ValueError(
        f"{flag} {text!r} must be a list such as 2,3,4 "
        "or a rising range such as 2:4:0.5, of at most 1000"
    )


def _print(curve: Curve, with_esn0: bool) -> None:
    rows = []
    for point, esn0_db in zip(curve.points, curve.esn0_db, strict=True):
        r = curve.rates(point)
        rows.append(
            [
                *([f"{esn0_db:g}"] if with_esn0 else []),
                f"{point.ebn0_db:.2f}" if with_esn0 else f"{point.ebn0_db:g}",
                f"{point.frames:,}",
                f"{point.frame_errors:,}",
                f"{r['cer']:.2e}",
                f"{r['cer_low']:.1e} to {r['cer_high']:.1e}",
                f"{r['ber']:.1e}",
                f"{r['uer']:.1e}",
                f"{r['mean_iterations']:.2f}",
                f"{r['operations']:.1e}",
            ]
        )
    print(f"{shown(curve.label)}; {curve.setup['modulation']} on {curve.setup['channel']}\n")
    headings = [
        "Eb/N0",
        "frames",
        "lost",
        "CER",
        "95% interval",
        "BER",
        "undetected",
        "iter.",
        "ops",
    ]
    print_table(["Es/N0"] * with_esn0 + headings, rows)
