"""Iterated local search: perturb a plan, refill it greedily, then exchange up to three options at a time.

Estimated gains choose what to try, and the equilibrium decides what is kept.
"""

import numpy as np

from pnr.demand.options import SHUT, Solution
from pnr.location.lots.gains import Estimator
from pnr.location.lots.moves import Moves, best_sets, list_moves
from pnr.location.lots.problem import LotProblem
from pnr.location.lots.scoring import ScoredSolution, SolutionScorer
from pnr.support.arrays import Flags, Floats, Ints

# Of the sets of moves that are listed, so many are scored before a plan counts as a local optimum.
_EXCHANGES_TRIED = 5
_EXCHANGES_LISTED = 40
# The widest standard deviation of the noise on the logarithm of a move's gain for its size.
_NOISE = 0.15
# As parts of the gain over the least plan: the shortfall at which exchanges are still tried, and is usually accepted.
_PROMISING = 0.02
_TEMPERATURE = 0.002
# The chances of the kinds of step. The first needs drop-offs on no line, and else half of it shuts a line's stop.
_FLIP_DROPOFFS = 0.3
_UNDO_PICKUPS = 0.3
# A move is taken to use at least this part of the budgets when it is ranked by gain for its size.
_SMALLEST_SIZE = 0.02
# Freeing more of the budgets than is needed is not all waste, as this part is spent well again.
_SPENT_AGAIN = 0.7
# One estimate serves for moves that use this part of what is left, and for one move to every so many open lots.
_BATCH = 0.3
_LOTS_PER_BATCHED_MOVE = 8
# The first plans open so many of the drop-offs on no line, ranked by what each is worth to its few best pickups.
_FIRST_DROPOFF_COUNTS = (1, 2, 4, 8, 16, 32, 64)
_PICKUPS_PER_DROPOFF = 3
# Each step draws its weights on the capital and the yearly budget from a Dirichlet distribution with these parameters.
_MIX_PRIOR = (2.0, 1.0)
# A forced move's place in the ranking is a uniform number to this power, which favours the first.
_RANK_POWER = 4
_WORK_PER_LIST = 4e5
_TINY = 1e-12


class LocalSearch:
    """Walks from plan to plan, and keeps its `best`."""

    def __init__(
        self, problem: LotProblem, estimator: Estimator, free_dropoffs: Flags, start: ScoredSolution, seed: list[int]
    ) -> None:
        self.problem = problem
        self.scorer = SolutionScorer(problem)
        self.best = self.current = start
        self._estimator = estimator
        self._free_dropoffs = free_dropoffs & problem.domain.possible_dropoffs & ~problem.domain.open_dropoffs
        self._random = np.random.default_rng(seed)
        self._start_value = start.value
        self._known: dict[bytes, float] = {}
        self._exchanged: set[bytes] = set()
        self._estimated_plan: ScoredSolution | None = None
        self._estimated_gains: Floats = np.empty(0)
        self._mix = np.array([0.5, 0.5])

    def adopt(self, plan: ScoredSolution) -> None:
        """Go on from a plan that was found elsewhere, if it is better."""
        if plan.value > self.best.value:
            self.best = self.current = plan

    def begin(self) -> None:
        """Fill the first plan. A pickup with no line is worth nothing alone, so try several numbers of drop-offs."""
        start = self.current
        ranked = self._ranked_dropoffs()
        for count in sorted({0, len(ranked)} if len(ranked) < 2 else {len(ranked), *_FIRST_DROPOFF_COUNTS}):
            dropoffs = start.solution.dropoffs.copy()
            dropoffs[ranked[:count]] = True
            solution = Solution(start.solution.option, dropoffs)
            if count <= len(ranked) and self.problem.fits(solution):
                # Fees use no budget, so there may be a move to make at every lot.
                has_fees = self.problem.objective.discount is not None
                self._fill(self._score(solution, start), 0.0, np.zeros(0, np.int64), is_thorough=has_fees)
        self.current = self._exchange(self.best)

    def step(self) -> None:
        """Try one change of the current plan."""
        self._mix = self._random.dirichlet(_MIX_PRIOR)
        solution, held = self._perturbed(self.current)
        self.finish(solution, held, _NOISE * self._random.random())

    def finish(self, solution: Solution, held: Ints, noise: float = 0.0) -> None:
        """Make a plan fit and fill it, at first leaving the `held` pickups alone, and go on from it if it is good."""
        plan = self._repair(self._score(solution, self.current), held)
        if plan is None:
            return
        plan = self._fill(plan, noise, held)
        gain = self.best.value - self._start_value
        if plan.value >= self.best.value - _PROMISING * gain:
            plan = self._exchange(plan)
        if plan.value >= self.current.value - _TEMPERATURE * gain * self._random.exponential():
            self.current = plan
        if self.current.value < self.best.value - _PROMISING * gain:
            self.current = self.best

    def _score(self, solution: Solution, near: ScoredSolution) -> ScoredSolution:
        plan = self.scorer.score(solution, near)
        self._known[solution.key()] = plan.value
        if plan.value > self.best.value and self.problem.fits(solution):
            self.best = plan
        return plan

    def _moves(self, plan: ScoredSolution) -> Moves:
        if self._estimated_plan is not plan:
            self._estimated_plan = plan
            self._estimated_gains = self._estimator.gains(plan)
            self.scorer.work += self._estimator.work
        self.scorer.work += _WORK_PER_LIST
        return list_moves(
            self.problem, plan.solution, plan.solution.dropoffs & self._free_dropoffs, self._estimated_gains
        )

    def _size(self, uses: Floats) -> Floats:
        """Return each move's use of both budgets as one number."""
        return (self._mix / np.maximum(self.problem.available, _TINY)) @ uses

    def _moved(self, solution: Solution, moves: Moves, made: Ints | int) -> Solution:
        option = solution.option.copy()
        option[moves.pickup[made]] = moves.option[made]
        return self.problem.solution(option, solution.dropoffs & self._free_dropoffs)

    def _ranked_dropoffs(self) -> Ints:
        """Order the free drop-offs by what each alone would be worth to the few best pickups."""
        free = np.flatnonzero(self._free_dropoffs)
        start = self.current
        contribution = []
        for dropoff in free.tolist():
            plan = self._score(self._flipped(start.solution, dropoff), start)
            contribution.append(plan.value + np.sort(self._moves(plan).gain.clip(0))[-_PICKUPS_PER_DROPOFF:].sum())
        return free[np.argsort(-np.array(contribution), kind="stable")]

    def _flipped(self, solution: Solution, dropoff: int) -> Solution:
        dropoffs = solution.dropoffs & self._free_dropoffs
        dropoffs[dropoff] = not solution.dropoffs[dropoff]
        return self.problem.solution(solution.option, dropoffs)

    def _perturbed(self, plan: ScoredSolution) -> tuple[Solution, Ints]:
        """Return the plan with a promising move forced, a drop-off changed, or a few pickups undone."""
        problem = self.problem
        random = self._random
        solution = plan.solution
        option = solution.option.copy()
        changed = np.flatnonzero(option != problem.least.option)
        closable = np.flatnonzero(solution.dropoffs & ~problem.domain.open_dropoffs)
        kind = random.random()
        if kind < _FLIP_DROPOFFS and self._free_dropoffs.any():
            for dropoff in random.choice(np.flatnonzero(self._free_dropoffs), random.integers(1, 3)):
                solution = self._flipped(solution, dropoff)
            return solution, changed[:0]
        if kind < _FLIP_DROPOFFS / 2 and len(closable):
            undone = changed[problem.stops[option[changed], random.choice(closable)]]
        elif kind < _FLIP_DROPOFFS + _UNDO_PICKUPS and len(changed):
            undone = random.choice(changed, min(len(changed), int(random.integers(1, 4))), replace=False)
        else:
            moves = self._moves(plan)
            if not len(moves.gain):
                return solution, changed[:0]
            promise = moves.gain / np.maximum(self._size(moves.uses), _SMALLEST_SIZE)
            ranked = np.argsort(-promise, kind="stable")
            forced = ranked[int(len(ranked) * random.random() ** _RANK_POWER)]
            return self._moved(solution, moves, forced), moves.pickup[[forced]]
        option[undone] = problem.least.option[undone]
        return problem.solution(option, solution.dropoffs & self._free_dropoffs), undone[: random.integers(2)]

    def _repair(self, plan: ScoredSolution, held: Ints) -> ScoredSolution | None:
        """Give up what loses the least for what it frees, until the plan fits."""
        problem = self.problem
        for _ in range(len(plan.solution.chosen) + len(problem.options.dropoffs) + 2):
            excess = np.maximum(problem.spent(plan.solution) - problem.limits, 0.0)
            if not excess.any():
                return plan
            moves = self._moves(plan)
            over = np.maximum(problem.spent(plan.solution)[:, None] + moves.uses - problem.limits[:, None], 0.0)
            freed = self._size(excess[:, None] - over)
            helps = np.flatnonzero((freed > _TINY) & ~np.isin(moves.pickup, held))
            if not len(helps):
                return None
            surplus = np.maximum(-self._size(moves.uses[:, helps]) - freed[helps], 0.0)
            freed = freed[helps] + _SPENT_AGAIN * surplus
            plan = self._score(self._moved(plan.solution, moves, helps[np.argmax(moves.gain[helps] / freed)]), plan)
        return None

    def _fill(self, plan: ScoredSolution, noise: float, held: Ints, *, is_thorough: bool = False) -> ScoredSolution:
        """Make the moves that gain the most for their size, while any fits and truly gains.

        It ends when the best few fail. If it `is_thorough`, it leaves their pickups alone and goes on with the others.
        """
        problem = self.problem
        while True:
            moves = self._moves(plan)
            left = problem.limits - problem.spent(plan.solution)
            is_useful = (moves.gain > 0) & (moves.uses <= left[:, None]).all(axis=0)
            useful = np.flatnonzero(is_useful & ~np.isin(moves.pickup, held))
            if not len(useful):
                return plan
            rate = moves.gain[useful] / np.maximum(self._size(moves.uses[:, useful]), _TINY)
            ranked = useful[np.argsort(-rate * np.exp(noise * self._random.standard_normal(len(rate))), kind="stable")]
            ranked = ranked[np.sort(np.unique(moves.pickup[ranked], return_index=True)[1])]
            within = (np.cumsum(moves.uses[:, ranked].clip(0), axis=1) <= _BATCH * left[:, None]).all(axis=0)
            batch = max(1, min(within.sum(), len(plan.solution.chosen) // _LOTS_PER_BATCHED_MOVE))
            for made in (ranked[:batch], ranked[1:2], ranked[2:3]):
                solution = self._moved(plan.solution, moves, made)
                if len(made) and problem.fits(solution) and (moved := self._score(solution, plan)).value > plan.value:
                    plan = moved
                    break
            else:
                if moved_on := self._stalled(plan, moves, ranked[0]):
                    plan = moved_on
                elif is_thorough:
                    held = np.append(held, moves.pickup[ranked[int(batch > 1 and len(ranked) > 1) : 3]])
                else:
                    return plan

    def _stalled(self, plan: ScoredSolution, moves: Moves, best: int) -> ScoredSolution | None:
        """The worst case stays 0 until every scenario has a route, so open a pickup on trust."""
        if (
            self.problem.objective.is_worst_case
            and plan.value == 0
            and plan.solution.option[moves.pickup[best]] == SHUT
        ):
            solution = self._moved(plan.solution, moves, best)
            return self._score(solution, plan) if self.problem.fits(solution) else None
        return None

    def _exchange(self, plan: ScoredSolution) -> ScoredSolution:
        """Try the sets of moves with the highest estimates, until several in a row fail."""
        while plan.solution.key() not in self._exchanged:
            self._exchanged.add(plan.solution.key())
            moves = self._moves(plan)
            left = self.problem.limits - self.problem.spent(plan.solution)
            self.scorer.work += 2 * _WORK_PER_LIST
            tried = 0
            for made in best_sets(moves, left, self._size(moves.uses), _EXCHANGES_LISTED):
                solution = self._moved(plan.solution, moves, made)
                if self._known.get(solution.key(), np.inf) <= plan.value or not self.problem.fits(solution):
                    continue
                exchanged = self._score(solution, plan)
                tried += 1
                if exchanged.value > plan.value:
                    plan = exchanged
                    break
                if tried == _EXCHANGES_TRIED:
                    break
        return plan
