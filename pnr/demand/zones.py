"""The competition between lots for a region's trips, given as matrices between its zones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pnr.demand.choice import NestedLogit
from pnr.demand.competition import Competition, open_lots
from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import load
from pnr.demand.margins import Margins, add_margins
from pnr.demand.newton import misfit, newton_step
from pnr.support.arrays import Flags, Floats, Ints, starts_of
from pnr.support.matrices import members, row_blocks

_MOST_PASSES = 200
# The slopes take as long as the riders, so they are kept while each step leaves at most this share of the error.
_GOOD_PROGRESS = 0.25
_DAMPING = 1e-9
_LONGEST_STEP = 8.0


@dataclass(frozen=True, eq=False)
class ZoneMatrices:
    """One scenario, in generalised minutes that are infinite out of reach.

    Attributes:
        trips: By origin and destination, before the `trip_factor`.
        alternative: The minutes without park-and-ride, by origin and destination.
        access: By origin and pickup.
        ride: By pickup and destination.
        trip_factor: What the scenario makes of the trips.
    """

    trips: np.ndarray
    alternative: np.ndarray
    access: Floats
    ride: Floats
    trip_factor: float = 1.0

    def _demand(self, choice: NestedLogit, origins: slice) -> ScenarioDemand:
        """Return a row for each of some origins and each destination. Nobody rides where no road leads."""
        trips = np.multiply(self.trips[origins], self.trip_factor, dtype=float)
        row_term = np.multiply(self.alternative[origins], -choice.per_minute, dtype=float)
        row_term += choice.per_minute * choice.wait
        row_term[row_term == np.inf] = -np.inf
        access = self.access[origins]
        leg_origin, pickup = np.nonzero(np.isfinite(access))
        # Zeros that are only read take no memory.
        unknown = np.zeros(trips.size)
        return ScenarioDemand(
            row_start=np.arange(len(trips) + 1) * trips.shape[1],
            row=unknown.view(np.int64),
            destination=np.tile(np.arange(trips.shape[1]), len(trips)),
            trips=trips.ravel(),
            row_term=row_term.ravel(),
            by_car=unknown,
            car_km=unknown,
            access_start=starts_of(leg_origin, len(trips)),
            leg=np.arange(len(pickup)),
            pickup=np.ascontiguousarray(pickup),
            access_term=choice.per_minute * access[leg_origin, pickup],
            access_km=np.zeros(len(pickup)),
            nest=float(choice.nest),
        )

    def competitions(self, choice: NestedLogit, minutes: Floats) -> Iterator[tuple[slice, Competition]]:
        """Yield some origins at a time, with the lots that are open to them.

        Each pickup adds its `minutes`, which are infinite if it is shut.
        """
        pickups = np.flatnonzero(np.isfinite(minutes))
        lots = open_lots(np.ascontiguousarray(choice.per_minute * self.ride[pickups].T), pickups, len(minutes))
        # Each block has its own matrix of slopes, so it has at least as many cells.
        for origins in row_blocks(self.trips, least_cells=len(pickups) ** 2):
            yield origins, Competition(self._demand(choice, origins), lots, choice.per_minute * minutes[pickups])

    def margins(
        self, choice: NestedLogit, minutes: Floats, wanted: Floats, groups: tuple[Ints, Ints] | None
    ) -> Margins:
        """Return the margins of the pickups whose `wanted` minutes are finite, beside the lots at these `minutes`.

        With the `groups` of the origins and of the destinations, they are summed over each.
        """
        is_wanted: Flags = np.isfinite(wanted)
        onward = choice.per_minute * (self.ride + np.where(is_wanted, wanted, 0.0)[:, None])
        rows, columns = map(members, groups or map(np.arange, self.trips.shape))
        pickups, destinations = self.ride.shape
        by_pair = np.zeros((rows.shape[0], columns.shape[0]))
        by_origin = np.zeros((rows.shape[0], pickups))
        by_destination = np.zeros((pickups, destinations))
        drawn, added = np.zeros((2, pickups))
        for origins, competition in self.competitions(choice, minutes):
            size = competition.demand.origins
            part = Margins(np.zeros((size, destinations)), np.zeros((size, pickups)), by_destination, drawn, added)
            add_margins(*competition, is_wanted, onward, part)
            by_pair += rows[:, origins] @ (columns @ part.by_pair.T).T
            by_origin += rows[:, origins] @ part.by_origin
        return Margins(by_pair, by_origin, (columns @ by_destination.T).T, drawn, added)

    def _loaded(self, choice: NestedLogit, minutes: Floats, size: int) -> tuple[Floats, Floats, float]:
        """Return the sums of `load` over all origins, with slopes of some `size`."""
        riders = np.zeros(np.isfinite(minutes).sum())
        slopes = np.zeros((size, size))
        logsum = 0.0
        for _, competition in self.competitions(choice, minutes):
            more_riders = np.empty_like(riders)
            more_slopes = np.empty_like(slopes)
            logsum += load(*competition, more_riders, more_slopes)
            riders += more_riders
            slopes += more_slopes
        return riders, slopes, logsum

    def settled(
        self, choice: NestedLogit, minutes: Floats, capacity: Floats, prices: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """Return each pickup's riders and its price in minutes, from a guess at the `prices`.

        The steps are those of `pnr.demand.newton`. One that does not lower its objective is halved.
        """
        is_open = np.isfinite(minutes)
        capacity = capacity[is_open]
        tried = log_z = np.where(capacity < np.inf, choice.per_minute * prices[is_open], 0.0)
        prices = np.zeros(len(minutes))
        riders = np.zeros(len(minutes))
        objective = error = np.inf
        slopes = np.empty((0, 0))
        for _ in range(_MOST_PASSES):
            prices[is_open] = tried / choice.per_minute
            riders[is_open], fresh, logsum = self._loaded(choice, minutes + prices, 0 if slopes.size else len(tried))
            last_error = error
            error, rent = misfit(tried, riders[is_open], capacity)
            if error <= tolerance:
                return riders, prices
            if logsum / choice.nest + rent > objective:
                tried = (tried + log_z) / 2
                slopes = np.empty((0, 0))
                continue
            log_z = tried
            objective = logsum / choice.nest + rent
            slopes = slopes if slopes.size else fresh
            tried = newton_step(log_z, riders[is_open], slopes, capacity, _DAMPING, _LONGEST_STEP)
            if error > _GOOD_PROGRESS * last_error:
                slopes = np.empty((0, 0))
        raise ArithmeticError(f"The prices of the full lots did not settle: one is {error:.2g} off its capacity.")
