# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst link. docs/air-format.md specifies what it sends.

Everything but the three *_block modules and `radios` is a plain class that takes events and a
clock, with no flowgraph.
"""
