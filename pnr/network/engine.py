"""The equilibrium engine: path-based, for roads alone or for three modes with lots that fill."""

from collections.abc import Mapping
from copy import copy

import numpy as np

from pnr.network.arcs import ARC, LOT, Arcs, load_paths, lot_error
from pnr.network.columns import UNPLACED_SHARE, Pairs, generate_columns
from pnr.network.layers import CAR, PARK_AND_RIDE, build_layers
from pnr.network.paths import no_paths
from pnr.network.roads import congestion_of
from pnr.network.shifts import balance, choices_in
from pnr.support.arrays import TINY, Floats
from pnr.support.errors import InputError
from pnr.support.jit import all_cores
from pnr.support.logit import logsum, split_by_mode
from pnr.support.progress import Progress
from pnr.tables.columns import refuse, source_of
from pnr.tables.network import Network

ROUNDS = 500
# A lot that is over its capacity by this share has not just failed to converge.
_OVERFULL = 1e-3
# With 1 / θ, what a lot charges at twice its capacity: enough to turn most of the excess away, by mode or by route.
_OVERFLOW_MINUTES = 5
# The share of the way to its charge that a lot's price moves after a sweep. Prices that move too fast chase the flows
# in a circle, so the step shrinks after each round that leaves over `_STALLED` of the gap.
_FIRST_PRICE_STEP = 0.9
_LEAST_PRICE_STEP = 0.1
_PRICE_STEP_SHRINKS = 0.7
_STALLED = 0.9
# A sweep costs far less than the trees, so the known paths are balanced well before more are sought: to these shares
# of the present gap and of the one asked for.
_OF_PRESENT_GAP = 0.01
_OF_WANTED_GAP = 0.3
# Balancing one mode of a pair takes about as long as visiting this many arcs.
_ARCS_PER_GROUP = 10


def _empty_arcs(network: Network) -> Arcs:
    """Return the links and then the lots, with no flows and no costs yet."""
    links = len(network.links)
    arcs = np.zeros(links + len(network.lots), ARC)
    for name, values in congestion_of(network.links)._asdict().items():
        arcs[name][:links] = values
    arcs["power"][links:] = LOT
    return arcs


class Engine:
    """The flows on one network. Each `solve` starts from the flows and overflow charges of the last.

    `extra` has a row for each of `Network.travelling` and a column a mode. With one column, everybody drives.
    """

    def __init__(self, network: Network, extra: Floats, theta: float, threads: int | None) -> None:
        if threads is not None and threads < 1:
            raise InputError(f"threads is {threads}. Give 1 or more.")
        if not len(network.travelling()):
            raise InputError(f"{source_of(network.trips)}: no trip leads from one node to another. Add some.")
        self.network = network
        self.layers = build_layers(network)
        self.threads = threads or all_cores()
        self.first_lot = len(network.links)
        self.arcs = _empty_arcs(network)
        has_transit = self.layers.source[0, PARK_AND_RIDE] >= 0
        modes = extra.shape[1] if has_transit else 1
        self.rows = np.argsort(self.layers.source[:, CAR], kind="stable")
        self.pairs = Pairs(
            trips=network.travelling().trips.to_numpy()[self.rows],
            source=np.ascontiguousarray(self.layers.source[self.rows, :modes]),
            target=np.ascontiguousarray(self.layers.target[self.rows, :modes]),
            extra=np.ascontiguousarray(extra[self.rows, :modes], float),
            theta=float(theta),
        )
        self.paths = no_paths(self.pairs.source.size)
        self.least: Floats = np.zeros(self.pairs.source.shape)
        self.used: Floats = np.zeros(self.pairs.source.shape)
        self.gap = np.inf
        self.total_minutes = 0.0
        self.rounds = 0

    @property
    def size(self) -> int:
        """The work of a round, in arcs visited."""
        origins = len(np.unique(self.pairs.source[:, CAR]))
        return origins * len(self.arcs) + _ARCS_PER_GROUP * self.pairs.source.size

    def fork(self) -> "Engine":
        """Return an engine that starts from this one's flows and leaves them alone."""
        other = copy(self)
        other.arcs = self.arcs.copy()
        return other

    def set_costs(self, free: Floats, spaces: Floats) -> None:
        """Set each arc's cost when empty, which is infinite if it is closed, and each lot's capacity."""
        self.arcs["free"] = free
        lots = self.arcs[self.first_lot :]
        usable = spaces > 0
        lots["free"][~usable] = np.inf
        lots["capacity"] = np.where(usable, spaces, 1.0)
        lots["scale"] = usable * (1 / self.pairs.theta + _OVERFLOW_MINUTES)

    def logsums(self) -> Floats:
        """Return each pair's expected least cost."""
        return logsum((self.least + self.pairs.extra).T, self.pairs.theta)

    def _require_paths(self) -> None:
        stranded = np.isinf(self.least.min(axis=1))
        if stranded.any():
            refuse(
                self.network.travelling(),
                stranded[np.argsort(self.rows)],
                lambda row: (
                    f'no path leads from origin "{row.origin}" to destination "{row.destination}". '
                    f"Check the links in {source_of(self.network.links)} and their direction, or remove these trips."
                ),
            )

    def require_room(self) -> None:
        """Refuse flows that left a lot overfull, as happens when trips that can only park and ride do not fit."""
        captive = np.isinf(self.least[:, :PARK_AND_RIDE].min(axis=1))
        if lot_error(self.arcs[self.first_lot :]) > _OVERFULL:
            refuse(
                self.network.travelling(),
                captive[np.argsort(self.rows)],
                lambda row: (
                    f'trips from "{row.origin}" to "{row.destination}" can only park and ride, and the lots '
                    "are too small for them. Add street_spaces, or a way to drive or ride all the way."
                ),
            )

    def _gap_at(self, excess: float) -> float:
        """Return the worst of the paths' relative gap, the share of trips off the logit, and the lots' error."""
        trips = self.pairs.trips
        if (self.used.sum(axis=1) < trips * (1 - UNPLACED_SHARE)).any():
            return np.inf
        gap = excess / self.total_minutes
        if self.least.shape[1] > 1:
            logit = split_by_mode(trips, self.least, self.pairs.extra, self.pairs.theta)
            gap = max(gap, np.abs(self.used - logit).sum() / trips.sum(), lot_error(self.arcs[self.first_lot :]))
        return float(gap)

    def solve(self, gap: float, rounds: int = ROUNDS, progress: Progress | None = None) -> None:
        """Stop at `gap`, or after `rounds` of new paths. The gap is that of the final flows, loaded afresh."""
        if not 0 < gap < 1:
            raise InputError(f"gap is {gap}. Give a number between 0 and 1, such as 1e-6.")
        price_step = _FIRST_PRICE_STEP
        before = np.inf
        for done in range(rounds + 1):
            load_paths(self.arcs, self.paths)
            cost = np.ascontiguousarray(self.arcs["cost"])
            paths, found = generate_columns(
                self.layers.graph, cost, self.first_lot, self.pairs, self.paths, self.threads
            )
            self.least = found.least
            self.used = found.used
            if not done:
                self._require_paths()
            is_open = cost < np.inf
            self.total_minutes = max(float((cost[is_open] * self.arcs["flow"][is_open]).sum()), TINY)
            self.gap = self._gap_at(found.excess.sum())
            self.rounds = done
            if self.gap <= gap or done == rounds:
                return
            if progress and self.gap < np.inf:
                progress.update(f"round {done + 1}, gap {self.gap:.1e}")
            if self.gap > _STALLED * before:
                price_step = max(_PRICE_STEP_SHRINKS * price_step, _LEAST_PRICE_STEP)
            before = self.gap
            self.paths = paths
            if self.gap < np.inf:
                self._balance(max(_OF_PRESENT_GAP * min(self.gap, 1), _OF_WANTED_GAP * gap), price_step)

    def _balance(self, gap: float, price_step: float) -> None:
        choices = choices_in(self.paths, self.least.shape[1], len(self.arcs))
        balance(self.arcs, self.first_lot, self.pairs, choices, self.total_minutes, gap, price_step)
        self.paths.flow[choices.among_all] = choices.paths.flow[: len(choices.among_all)]


def notes_on(network: Network, reached: Mapping[str, float], gap: float) -> tuple[str, ...]:
    """Return sentences on trips that use no link, and on the equilibria, by name, that fell short of `gap`."""
    trips = network.trips
    within = trips.trips[trips.origin == trips.destination].sum()
    notes = []
    if within:
        notes.append(f"{within:,.6g} trips start and end at the same node. They use no link and have no cost.")
    for name, value in reached.items():
        if not value <= gap:
            notes.append(f"{name} has not converged: its gap is {value:.1e}, above the {gap:g} asked for.")
    return tuple(notes)
