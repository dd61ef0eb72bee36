"""Looking up long columns of ids. pandas turns each of their cells into a Python string, so these take each id once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pnr.support.arrays import Flags, Floats, Ints


def positions(known: pd.Index, ids: pd.Series) -> Ints:
    """Return the position of each id among some distinct `known` ones, or -1."""
    codes, distinct = pd.factorize(ids)
    return np.append(known.get_indexer(distinct), -1)[codes]


def among(ids: pd.Series, known: Iterable[str]) -> Flags:
    """Mark the ids that are `known`."""
    return positions(pd.Index(known).unique(), ids) >= 0


def looked_up(ids: pd.Series, numbers: pd.Series) -> Floats:
    """Return the number of each id, or NaN."""
    return np.append(numbers.to_numpy(float), np.nan)[positions(numbers.index, ids)]
