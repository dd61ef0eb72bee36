"""The changes that can be made to a plan, each with its estimated gain and what it uses of the budgets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.problem import LotProblem
from pnr.support.arrays import Flags, Floats, Ints

# Sets are made of this many moves, with at most so many of one pickup, and of the few that gain the most alone.
_COMBINED = 48
_FEW = 4


class Moves(NamedTuple):
    """Each move gives a `pickup` another `option`, or shuts it. `uses` is by budget and move."""

    pickup: Ints
    option: Ints
    gain: Floats
    uses: Floats


def _with_zeros(table: np.ndarray, columns: int) -> np.ndarray:
    return np.concatenate([table, np.zeros((len(table), columns), table.dtype)], axis=1)


def list_moves(problem: LotProblem, solution: Solution, kept: Flags, gains: Floats) -> Moves:
    """Return every change at one pickup, with the drop-offs that it opens and those, not `kept`, that it frees."""
    options = problem.options
    offered = np.flatnonzero(
        problem.domain.options & (solution.option[options.pickup] != np.arange(len(options.pickup)))
    )
    shuttable = np.flatnonzero((solution.option != SHUT) & ~problem.domain.fixed_open)
    pickup = np.append(options.pickup[offered], shuttable)
    option = np.append(offered, np.full(len(shuttable), SHUT))
    before = solution.option[pickup]
    # `SHUT` is -1, so it picks the zeros that are added at the end.
    gains = np.append(gains, 0.0)
    uses = _with_zeros(problem.uses, 1)
    moves = Moves(pickup, option, gains[option] - gains[before], uses[:, option] - uses[:, before])
    optional = problem.stops.any(axis=0) & ~problem.domain.open_dropoffs & ~kept
    if not optional.any():
        return moves
    stops = _with_zeros(problem.stops[:, optional].T, 1).T
    lines = stops[solution.chosen].sum(axis=0)
    opened = (stops[option] & (lines == 0)) * 1.0 - (stops[before] & ~stops[option] & (lines == 1))
    gain = moves.gain - opened @ problem.objective.dropoff_charge[optional]
    return moves._replace(gain=gain, uses=moves.uses + problem.dropoff_uses[:, optional] @ opened.T)


def best_sets(moves: Moves, left: Floats, size: Floats, count: int) -> Iterator[Ints]:
    """Yield up to `count` sets of at most three moves that fit in what is `left`, the highest gain first.

    `size` is each move's use of the budgets as one number. Only the moves that gain the most for it are combined.
    """
    rises = np.sort(moves.gain[(size > 0) & (moves.gain > 0)] / size[(size > 0) & (moves.gain > 0)])
    rate = rises[-min(len(rises), _FEW)] if len(rises) else 0.0
    by_rate = np.argsort(rate * size - moves.gain, kind="stable")
    # No pickup takes up the list with variants of one idea.
    by_pickup = by_rate[np.argsort(moves.pickup[by_rate], kind="stable")]
    rank = np.empty(len(size), np.int64)
    rank[by_pickup] = np.arange(len(size)) - np.searchsorted(moves.pickup[by_pickup], moves.pickup[by_pickup])
    fitting = np.flatnonzero((moves.uses <= left[:, None]).all(axis=0))
    alone = fitting[np.argsort(-moves.gain[fitting], kind="stable")[:_FEW]]
    picked = np.union1d(by_rate[rank[by_rate] < _FEW][:_COMBINED], alone)
    # Two blanks let a set of three stand for a smaller one.
    pickup = np.append(moves.pickup[picked], [-1, -2])
    gain = np.append(moves.gain[picked], [0.0, 0.0])
    uses = _with_zeros(moves.uses[:, picked], 2)
    place = np.arange(len(gain))
    may_follow = (place[:, None] < place) & (pickup[:, None] != pickup)
    first, second = np.nonzero(may_follow)
    total = (gain[first] + gain[second])[:, None] + gain
    possible = may_follow[first] & may_follow[second] & (total > 0)
    possible[second < len(picked), -1] = False
    for budget in range(len(left)):
        possible &= (uses[budget, first] + uses[budget, second])[:, None] + uses[budget] <= left[budget]
    pair, third = np.nonzero(possible)
    for k in np.argsort(-total[pair, third], kind="stable")[:count]:
        members = np.array([first[pair[k]], second[pair[k]], third[k]])
        yield picked[members[members < len(picked)]]
