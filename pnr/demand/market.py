"""Who rides from which lot under any plan, when lots fill."""

from collections.abc import Iterable, Mapping
from copy import copy

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.competition import TOLERANCE, Competition, open_lots
from pnr.demand.legs import onward_terms
from pnr.demand.loading import OpenLots
from pnr.demand.newton import Settled
from pnr.demand.options import Solution, extended_options
from pnr.demand.outcome import Equilibria, Outcome
from pnr.demand.totals import ValuedLegs
from pnr.support.arrays import Flags, Floats, Ints
from pnr.support.errors import InputError, nearest
from pnr.support.jit import in_threads
from pnr.tables.instance import Instance
from pnr.tables.options import NO_LINE

# Rounding can stop short of the tolerance where θ/λ is in the hundreds. Beyond this, something is wrong.
_WORST_ERROR = 1e-6
_CACHED_CELLS = 20_000_000
# Below this many rows of trips, starting threads takes longer than the work.
_ROWS_FOR_THREADS = 50_000


class Market(ValuedLegs):
    """Scores any plan of an `instance`, with or without options, under a `choice` model. Build it once.

    Each plan starts from the prices of the last. Scenarios are settled on up to `threads` threads.
    """

    def __init__(self, instance: Instance, choice: NestedLogit, threads: int = 1) -> None:
        super().__init__(instance, choice)
        self.threads = threads if len(instance.trips) >= _ROWS_FOR_THREADS else 1
        self.has_line: Flags = np.asarray(self.options.services.get_level_values(1) != NO_LINE)
        reaches = np.isfinite(self.onward.ride_term).any(axis=0)
        # A service with no line goes to whichever of these drop-offs are open.
        self.may_serve: Flags = reaches & ~self.has_line[:, None] & ~self.options.today.dropoffs
        self._terms: dict[tuple[int, bytes], Floats] = {}
        self._last: Equilibria | None = None

    def with_more_options(self, more: pd.DataFrame) -> "Market":
        """Return the market of the instance with more options. It shares this one's legs if the lines are the same."""
        instance = self.instance.with_more_options(more)
        options = extended_options(self.options, more)
        if options is None:
            return Market(instance, self.choice, self.threads)
        other = copy(self)
        other.instance = instance
        other.options = options
        return other

    def score(
        self,
        sites: Iterable[str] = (),
        options: Mapping[str, str] | None = None,
        extra_minutes: Mapping[str, float] | pd.Series | None = None,
        tolerance: float = TOLERANCE,
    ) -> Outcome:
        """Return the equilibrium of a plan. With no arguments, that is today's.

        `sites` are opened beside the existing ones. `options` names the option in force by pickup, and opens that
        pickup; an existing lot that is not named stays as it is. `extra_minutes`, by pickup, are added to each of
        its routes: a fee, or a constant, which may be negative. Infinite minutes shut a lot, even an existing one.
        """
        solution = self.options.solution(sites, options or {})
        extra = None if extra_minutes is None else self._by_pickup(pd.Series(extra_minutes, dtype=float))
        self._last = self.settle(solution, self._last, extra, tolerance, self.threads)
        return Outcome(self, self._last)

    def _by_pickup(self, minutes: pd.Series) -> Floats:
        pickups = self.options.pickups
        for pickup in minutes.index[~minutes.index.isin(pickups)]:
            raise InputError(f'extra_minutes: "{pickup}" is not a pickup. {nearest(str(pickup), pickups)}')
        for pickup in minutes.index[~(minutes > -np.inf)]:
            raise InputError(f'extra_minutes: pickup "{pickup}" has {minutes[pickup]}. Give a number.')
        return minutes.reindex(pickups, fill_value=0.0).to_numpy(float)

    def utilities(self) -> tuple[Floats, Floats]:
        """Return each option's utility before any price, and each service's highest."""
        utility = self.per_minute * self.options.minutes
        best = np.full(len(self.options.services), -np.inf)
        np.maximum.at(best, self.options.service, utility)
        return utility, best

    def terms(self, services: Ints, dropoffs: Flags) -> Floats:
        """Return the onward terms by scenario, destination and service, with these drop-offs open."""
        terms = np.empty((len(self.demands), self.onward.destinations, len(services)))
        if len(self._terms) * len(self.demands) * self.onward.destinations > _CACHED_CELLS:
            self._terms = {}
        known = self._terms
        served = self.may_serve[services] & dropoffs
        for k, service in enumerate(services.tolist()):
            key = (service, served[k].tobytes())
            if key not in known:
                is_open = served[k] | self.options.today.dropoffs | self.options.stops[service]
                known[key] = onward_terms(self.onward, np.array([service]), is_open)[:, :, 0]
            terms[:, :, k] = known[key]
        return terms

    def lots_of(self, services: Ints, pickups: Ints, dropoffs: Flags) -> list[OpenLots]:
        """Return, for each scenario, the lots at some `pickups`, each with one of the `services`."""
        terms = self.terms(services, dropoffs)
        return [open_lots(term, pickups, len(self.options.pickups)) for term in terms]

    def settle(
        self,
        solution: Solution,
        near: Equilibria | None = None,
        extra_minutes: Floats | None = None,
        tolerance: float = TOLERANCE,
        threads: int = 1,
    ) -> Equilibria:
        """Find the prices of a plan, starting from those of a plan `near` it."""
        options = self.options
        chosen = solution.chosen
        minutes = options.minutes[chosen] + (0.0 if extra_minutes is None else extra_minutes[options.pickup[chosen]])
        in_use = (options.capacity[chosen] > 0) & (minutes < np.inf)
        chosen = chosen[in_use]
        utility = self.per_minute * minutes[in_use]
        capacity = options.capacity[chosen]
        lots = self.lots_of(options.service[chosen], options.pickup[chosen], solution.dropoffs)
        start = np.zeros((len(lots), len(chosen)))
        if near is not None:
            start = np.minimum(near.full_utility(options.pickup[chosen], capacity) - utility, 0.0)

        def settle_scenario(scenario: int) -> Settled:
            competition = Competition(self.demands[scenario], lots[scenario], utility)
            return competition.settled(capacity, start[scenario], tolerance)

        settled = in_threads(settle_scenario, range(len(lots)), threads)
        if (error := max(scenario.error for scenario in settled)) > max(tolerance, _WORST_ERROR):
            raise ArithmeticError(f"The prices of the full lots did not settle: one is {error:.2g} off its capacity.")
        return Equilibria(solution, chosen, utility, capacity, lots, settled)
