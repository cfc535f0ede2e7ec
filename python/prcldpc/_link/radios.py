# SPDX-License-Identifier: GPL-3.0-or-later
"""The source and sink blocks of the radios, tuned."""

from dataclasses import dataclass
from typing import Any

KINDS = ("hackrf", "usrp")

_HACKRF_HZ = (1e6, 6e9)
_HACKRF_RATES = (2e6, 20e6)


@dataclass(frozen=True)
class Radio:
    kind: str
    transmit_hz: float | None
    receive_hz: float | None
    sample_rate: float = 2e6
    transmit_gain_db: float = 0
    receive_gain_db: float = 30
    device: str = ""

    def __post_init__(self) -> None:
        hackrf = self.kind == "hackrf"
        for name, values, (low, high) in [
            (
                "frequency",
                (self.transmit_hz, self.receive_hz),
                _HACKRF_HZ if hackrf else (1e3, 1e11),
            ),
            ("sample rate", (self.sample_rate,), _HACKRF_RATES if hackrf else (1e4, 1e9)),
            ("transmit gain", (self.transmit_gain_db,), (0, 47 if hackrf else 100)),
            ("receive gain", (self.receive_gain_db,), (0, 102)),
        ]:
            for value in values:
                if value is not None and not low <= value <= high:
                    raise ValueError(
                        f"the {name} {value:g} is outside a {self.kind}'s {low:g} to {high:g}"
                    )

    @property
    def idle(self) -> str:
        return "padded" if self.kind == "hackrf" else "burst"

    @property
    def half_duplex(self) -> bool:
        return self.kind == "hackrf"

    def open(self, transmit: bool) -> Any:
        try:
            return self._hackrf(transmit) if self.kind == "hackrf" else self._usrp(transmit)
        except (ImportError, RuntimeError) as error:
            driver = "soapysdr-module-hackrf" if self.kind == "hackrf" else "gr-uhd"
            raise ValueError(
                f"cannot open the {self.kind} ({error}); "
                f"is it plugged in, and is {driver} installed?"
            ) from None

    def _hackrf(self, transmit: bool) -> Any:
        from gnuradio import soapy

        block = (soapy.sink if transmit else soapy.source)(
            "driver=hackrf", "fc32", 1, self.device, "", [""], [""]
        )
        block.set_sample_rate(0, self.sample_rate)
        block.set_frequency(0, self.transmit_hz if transmit else self.receive_hz)
        block.set_gain(0, "AMP", 0)
        if transmit:
            block.set_gain(0, "VGA", self.transmit_gain_db)
        else:  # the first stage has steps of 8 dB
            first = min(40, 8 * ((self.receive_gain_db + 8) // 16), self.receive_gain_db // 8 * 8)
            block.set_gain(0, "LNA", first)
            block.set_gain(0, "VGA", self.receive_gain_db - first)
        return block

    def _usrp(self, transmit: bool) -> Any:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        # With no length tag named, the sink follows tx_sob and tx_eob.
        block = (
            uhd.usrp_sink(self.device, stream, "")
            if transmit
            else uhd.usrp_source(self.device, stream)
        )
        block.set_samp_rate(self.sample_rate)
        block.set_center_freq(self.transmit_hz if transmit else self.receive_hz, 0)
        block.set_gain(self.transmit_gain_db if transmit else self.receive_gain_db, 0)
        return block
