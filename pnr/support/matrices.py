"""Long tables as matrices, sums over groups, and large matrices a block at a time."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from pnr.support.arrays import Ints
from pnr.support.ids import positions

# A block of this size, and the few that are worked out from it, stay in the processor's cache.
_BLOCK_CELLS = 250_000


def as_matrix(table: pd.DataFrame, values: Any, absent: Any, **ends: pd.Index) -> np.ndarray:
    """Return the `values` of a table's rows as a matrix, which has the value and the type of `absent` elsewhere.

    Each of the two `ends` is a column of the table, with the ids to keep: first the matrix's rows, then its columns.
    """
    row, column = (positions(ids, table[name]) for name, ids in ends.items())
    known = (row >= 0) & (column >= 0)
    matrix = np.full([len(ids) for ids in ends.values()], absent)
    matrix[row[known], column[known]] = np.broadcast_to(values, len(table))[known]
    return matrix


def members(group: Ints) -> csc_array:
    """Return the matrix that sums over each group: a row a group, a column a member."""
    return csc_array((np.ones(len(group)), group, np.arange(len(group) + 1)))


def row_blocks(matrix: np.ndarray, least_cells: int = 0) -> list[slice]:
    """Return a matrix's rows as consecutive blocks."""
    rows = max(1, max(_BLOCK_CELLS, least_cells) // max(1, matrix.shape[1]))
    return [slice(first, first + rows) for first in range(0, len(matrix), rows)]
