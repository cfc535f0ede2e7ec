# SPDX-License-Identifier: GPL-3.0-or-later
"""One Python target under atheris: python -m fuzz.guided TARGET [libFuzzer's options]"""

import gc
import sys
import tempfile
import types
import warnings
from pathlib import Path

import atheris

from .registry import all_targets


def instrument_our_package() -> None:
    """atheris's import hook goes by the top package, and would take in all of GNU Radio."""
    for value in gc.get_objects():
        if isinstance(value, types.FunctionType) and "/prcldpc/" in value.__code__.co_filename:
            atheris.instrument_func(value)


if __name__ == "__main__":
    check, folder = all_targets()[sys.argv.pop(1)].check, Path(tempfile.mkdtemp())
    assert check is not None
    instrument_our_package()
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, lambda data: check(data, folder))
    atheris.Fuzz()
