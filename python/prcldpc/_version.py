# SPDX-License-Identifier: GPL-3.0-or-later
"""The release. CMakeLists.txt and pyproject.toml name it too, and a test compares the three."""

VERSION = "0.1.0"
