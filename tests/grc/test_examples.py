# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

EXAMPLES = [
    path
    for folder in (Path(__file__).parents[2] / "examples", Path(__file__).with_name("released"))
    for path in sorted(folder.glob("*.grc"))
    if not path.name.startswith(("hackrf", "usrp"))  # tests/link/radio has those
]


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """By the folder of the flowgraphs. grcc is slow to start, so it takes many at once."""
    environment = {**os.environ, "HOME": str(tmp_path_factory.mktemp("home"))}
    outputs = {path.parent: tmp_path_factory.mktemp("compiled") for path in EXAMPLES}
    for folder, output in outputs.items():
        files = [path for path in EXAMPLES if path.parent == folder]
        subprocess.run(["grcc", "-o", output, *files], check=True, env=environment)
    return outputs


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_an_example_compiles_runs_and_obeys_its_widgets(example, compiled, tmp_path):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    driver = Path(__file__).with_name("drive_example.py")
    command = [sys.executable, driver, compiled[example.parent] / f"{example.stem}.py"]
    assert "worked" in subprocess.check_output(command, env=environment, text=True, timeout=200)


@pytest.mark.parametrize(
    "example", sorted(Path(__file__).parents[2].glob("examples/*.grc")), ids=lambda path: path.stem
)
def test_a_canvas_reads_from_left_to_right_and_sizes_its_window(example):
    flowgraph = yaml.safe_load(example.read_text())
    states = {block["name"]: block["states"] for block in flowgraph["blocks"]}
    assert not any(state["rotation"] for state in states.values())
    for source, _, sink, _ in flowgraph["connections"]:
        assert states[source]["coordinate"][0] < states[sink]["coordinate"][0]
    has_window = flowgraph["options"]["parameters"]["generate_options"] == "qt_gui"
    assert ("window_size" in states) == has_window
