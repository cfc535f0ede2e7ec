# SPDX-License-Identifier: GPL-3.0-or-later
"""Saying, in the command line's words, why nothing or too little arrived."""

from dataclasses import dataclass

from ..format.header import ANYONE, EVERYONE
from ..format.symbols import Samples
from .driver import with_prefix
from .recordings import Recording, reinterpreted
from .signal_search import Sighting, bands_in, sighting_in
from .survey import Survey

_HEAVY_CLIPPING = 0.02
_CLOCK_TOLERANCE, _CARRIER_TOLERANCE = 100e-6, 0.25

# Above this every setting works, with room to spare.
_AMPLE_ESN0_DB = 16


@dataclass(frozen=True)
class Circumstances:
    sample_rate: float
    centre_hz: float | None
    recording: Recording | None = None
    rate_is_known: bool = True
    overflows: int = 0
    failed_payloads: int = 0
    failed_checksums: int = 0
    address: int = ANYONE


def what_was_seen(survey: Survey) -> str:
    level = "all zero" if survey.level_dbfs is None else f"at {survey.level_dbfs:.0f} dBFS"
    return (
        f"{survey.samples:,} samples {level}, {survey.clipped:.1%} of them clipped; "
        f"{survey.preambles} preambles and {survey.headers} headers"
    )


def likeliest_cause(survey: Survey, known: Circumstances) -> str:
    if survey.samples == 0:
        return "there were no samples"
    if survey.level_dbfs is None:
        return "the samples are all zero; check what made them"
    if survey.headers:
        return _cause_of_losses(survey, known)
    if (cause := _cause_proved_by_decoding(survey, known)) is not None:
        return cause
    if survey.clipped > _HEAVY_CLIPPING:
        return "the signal clips; lower the gain"
    if survey.preambles:
        return "the signal is too weak for its headers; raise the gain, or lower the symbol rate"
    if bands := [band for excerpt in survey.excerpts() for band in bands_in(excerpt)]:
        width, centre = (_rounded(hz * known.sample_rate, 2) for hz in bands[0][::-1])
        return (
            f"the strongest signal, {width}Hz wide and {centre}Hz from the centre, is too weak to "
            "read or is not from this link; check that the sender is on, and its frequency"
        )
    return (
        "there is only noise, so the signal is too weak or off frequency; check that the sender "
        "is on, and --frequency and the gains at both ends"
    )


def _cause_of_losses(survey: Survey, known: Circumstances) -> str:
    if survey.destinations and not survey.destinations & {ANYONE, EVERYONE, known.address}:
        return f"every burst was for another station; give --address {min(survey.destinations)}"
    if known.failed_checksums:
        return "the file's checksum failed; two senders or two files may have been mixed"
    if known.overflows:
        return f"samples were dropped {known.overflows} times; lower the sample rate"
    if known.failed_payloads and survey.clipped > _HEAVY_CLIPPING:
        return "the signal clips; lower the gain"
    if known.failed_payloads and (survey.esn0_db or 0) < _AMPLE_ESN0_DB:
        return (
            f"the signal is too weak for the sender's rate, at an Es/N0 of {survey.esn0_db:.1f} "
            "dB; raise the gain, send with a lower --rate, or add --feedback"
        )
    if known.recording is not None:
        return "the recording does not hold every packet of a file; it may start late or end early"
    return "not every packet of a file was heard; start the receiver first, or add --feedback"


def _cause_proved_by_decoding(survey: Survey, known: Circumstances) -> str | None:
    readings: list[tuple[str | None, Samples]] = [(None, part) for part in survey.excerpts()]
    if known.recording is not None and (head := known.recording.raw_head):
        others = reinterpreted(head).items()
        readings += [(name, samples) for name, samples in others if name != known.recording.format]
    for name, samples in readings:
        if (sighting := sighting_in(samples, survey.sampling)) is not None:
            causes = [f"the sample format is wrong; give --format {name}"] if name else []
            return ". Also, ".join(causes + _differences(sighting, survey, known)) or None
    return None


def _differences(sighting: Sighting, survey: Survey, known: Circumstances) -> list[str]:
    causes, ratio, expected = [], sighting.samples_per_symbol, survey.sampling
    if abs(ratio / expected.samples_per_symbol - 1) > _CLOCK_TOLERANCE:
        remedy = f"give --symbol-rate {_rounded(known.sample_rate / ratio, 5)}"
        if not known.rate_is_known:
            remedy = (
                "give the true --sample-rate and --symbol-rate, or just "
                f"--symbol-rate {_rounded(known.sample_rate / ratio, 5)}"
            )
        causes.append(
            f"the rate is wrong: the signal has {ratio:.5g} samples a symbol, "
            f"not {expected.samples_per_symbol:.5g}; {remedy}"
        )
    error = sighting.offset - expected.offset / expected.samples_per_symbol
    if abs(error * ratio) > _CARRIER_TOLERANCE:
        offset_hz = (
            round(sighting.offset * known.sample_rate / (step := _step(known, ratio))) * step
        )
        remedy = f"--offset {with_prefix(offset_hz)}"
        if known.centre_hz is not None:
            remedy = f"--frequency {with_prefix(round(known.centre_hz + offset_hz))}"
        by = _rounded(error * known.sample_rate, 3)
        causes.append(f"the signal is off frequency by {by}Hz; give {remedy}")
    return causes


def _step(known: Circumstances, ratio: float) -> float:
    """A round number of hertz, and at most a hundredth of the symbol rate."""
    return float(10 ** (len(str(int(known.sample_rate / ratio))) - 3))


def _rounded(value: float, digits: int) -> str:
    return with_prefix(float(f"{value:.{digits}g}"))
