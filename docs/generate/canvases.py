# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a flowgraph as GNU Radio Companion shows it.

usage: xvfb-run ./run exec python docs/generate/canvases.py FLOWGRAPH.grc PICTURE.png ...
"""

import sys

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

# GRC's modules import each other in a circle, which works only in this order.
# ruff: noqa: E402, I001
import cairo
from gnuradio import gr
from gnuradio.grc.gui.Platform import Platform
from gnuradio.grc.gui.Application import Application
from gnuradio.grc.gui import Actions, Utils
from gnuradio.grc.gui.MainWindow import MainWindow


def draw(platform: Platform, source: str, picture: str) -> None:
    flowgraph = platform.make_flow_graph(source)
    flowgraph.update()
    flowgraph.create_labels(cairo.Context(cairo.ImageSurface(cairo.FORMAT_ARGB32, 1, 1)))
    flowgraph.create_shapes()
    Utils.make_screenshot(flowgraph, picture)


if __name__ == "__main__":
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    editor = Platform(gr.prefix(), gr.version(), version, prefs=gr.prefs())
    editor.build_library()
    application = Application([], editor)
    application.register(None)
    MainWindow(application, editor)  # the canvas looks for one
    for name, action in vars(Actions).items():
        if name.startswith("TOGGLE_") and hasattr(action, "load_from_preferences"):
            action.load_from_preferences()
    for names in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        draw(editor, *names)
