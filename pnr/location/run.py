"""One run of a method: when to stop, and the best plan and bound so far."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pnr.location.plan import relative_gap
from pnr.location.problem import Problem
from pnr.support.arrays import Flags
from pnr.support.errors import InputError
from pnr.support.progress import Progress

# Called with the seconds so far, the best objective and its bound. Returning True stops the run.
Watch = Callable[[float, float, float | None], bool | None]
# By objective, the format of its value and its unit.
_SHOWN = {
    "expected": (",.2f", "riders"),
    "worst-case": (".3%", "of trips in the worst scenario"),
    "car-km": (",.1f", "net vehicle-km removed"),
    "net-benefit": (",.0f", "of net benefit a year"),
}


def in_words(maximises: str, objective: float) -> str:
    """Return an objective's value with its unit."""
    form, unit = _SHOWN[maximises]
    return f"{objective:{form}} {unit}"


class BaseRun:
    """The best objective and bound so far. A method works until it is done or `over`.

    `effort` scales the work that a method allows itself. Given only a time limit, it is infinite.
    The wanted gap is a share of what the objective gains over `baseline`.
    A method that counts `iterations` keeps them here, and `iterations_to_best` is their number at its last better plan.
    """

    def __init__(
        self,
        maximises: str,
        *,
        time_limit: float | None,
        gap: float,
        threads: int,
        seed: int,
        effort: float | None = None,
        watch: Watch | None = None,
    ) -> None:
        if effort is not None and not effort > 0:
            raise InputError(f"effort is {effort}. Give a number above 0, or leave it out: 2 doubles the work.")
        if time_limit is not None and not time_limit > 0:
            raise InputError(f"time_limit is {time_limit}. Give seconds above 0, or leave it out.")
        if not 0 <= gap < 1:
            raise InputError(f"gap is {gap}. Give a share from 0 to below 1: 0.01 stands for 1%.")
        if threads < 1:
            raise InputError(f"threads is {threads}. Give 1 or more.")
        if seed < 0:
            raise InputError(f"seed is {seed}. Give 0 or more.")
        self.maximises = maximises
        self.wanted_gap = gap
        self.baseline = 0.0
        self.threads = threads
        self.seed = seed
        self.watch = watch
        self.time_limit = time_limit or math.inf
        self.effort = effort or (1.0 if time_limit is None else math.inf)
        self.started = time.perf_counter()
        self.objective = -math.inf
        self.upper_bound: float | None = None
        self.history: list[tuple[float, float, float | None]] = []
        self.cut_short: str | None = None
        self.iterations: int | None = None
        self.iterations_to_best: int | None = None
        self._progress = Progress("Solving")

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def gap(self) -> float | None:
        return None if self.upper_bound is None else relative_gap(self.objective, self.upper_bound)

    @property
    def proved(self) -> bool:
        if self.upper_bound is None:
            return False
        return relative_gap(self.objective, self.upper_bound, self.baseline) <= self.wanted_gap

    @property
    def status(self) -> str:
        return "optimal" if self.proved else self.cut_short or "finished"

    def over(self) -> bool:
        """Show progress, and say whether the plan is proved, the time is up or the user has interrupted."""
        form, _ = _SHOWN[self.maximises]
        bound = "" if self.gap is None else f", bound {self.upper_bound:{form}}, gap {self.gap:.3%}"
        self._progress.update(f"best plan {in_words(self.maximises, self.objective)}{bound}")
        if self.watch is not None and self.watch(self.seconds, self.objective, self.upper_bound):
            self.cut_short = self.cut_short or "interrupted"
        return self.is_stopped() or self.proved

    def is_stopped(self) -> bool:
        """Say whether the time is up or the user has interrupted."""
        if self.cut_short is None and self.seconds >= self.time_limit:
            self.cut_short = "time-limit"
        return self.cut_short is not None

    def improve(self, objective: float) -> None:
        """Record the objective of a better plan."""
        self.objective = objective
        self.iterations_to_best = self.iterations
        if self.upper_bound is not None:
            self.upper_bound = max(self.upper_bound, objective)
        self.history.append((self.seconds, self.objective, self.upper_bound))

    def bound(self, most: float) -> None:
        """Record that no plan better than the best so far has an objective above this."""
        most = max(float(most), self.objective)
        if self.upper_bound is None or most < self.upper_bound:
            self.upper_bound = most
            self.history.append((self.seconds, self.objective, most))

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let Ctrl-C end the run with its best plan. A second one stops at once."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            self.cut_short = "interrupted"
            signal.signal(signal.SIGINT, before)

        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)


class Run(BaseRun):
    """A run on a problem of sites alone, with its `best` plan."""

    def __init__(self, problem: Problem, **settings: Any) -> None:
        super().__init__("expected" if problem.scenario is None else "worst-case", **settings)
        self.problem = problem
        self.best = problem.free.copy()
        self.objective = problem.value(self.best)

    def offer(self, is_open: Flags) -> bool:
        """Score a plan exactly, and keep it if it fits and is the best so far."""
        is_open = is_open | self.problem.free
        value = self.problem.value(is_open)
        if value <= self.objective or not self.problem.fits(is_open):
            return False
        self.best = is_open
        self.improve(value)
        return True
