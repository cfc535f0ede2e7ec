# SPDX-License-Identifier: GPL-3.0-or-later
"""MacKay's alist format for sparse binary matrices."""

from scipy import sparse


def format_alist(matrix: sparse.spmatrix) -> str:
    """Without zero padding, on which GNU Radio's matrix classes abort."""
    sides = [sparse.csc_matrix(matrix).sorted_indices(), sparse.csr_matrix(matrix).sorted_indices()]
    columns, rows = (
        [
            side.indices[start:stop] + 1
            for start, stop in zip(side.indptr[:-1], side.indptr[1:], strict=True)
        ]
        for side in sides
    )
    column_weights, row_weights = [len(c) for c in columns], [len(r) for r in rows]
    lines = [
        [len(columns), len(rows)],
        [max(column_weights), max(row_weights, default=0)],
        column_weights,
        row_weights,
        *columns,
        *rows,
    ]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
