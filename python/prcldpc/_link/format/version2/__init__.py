# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2, as docs/air-format.md specifies it."""
