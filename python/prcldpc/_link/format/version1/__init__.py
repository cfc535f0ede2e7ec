# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 1, as docs/air-format-1.md specifies it."""
