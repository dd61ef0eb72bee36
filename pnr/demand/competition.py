"""Open lots that compete for one scenario's trips. Every count of riders outside the solvers comes from here."""

from typing import NamedTuple

import numpy as np

from pnr.demand.legs import ScenarioDemand
from pnr.demand.loading import OpenLots, Tally, load, tally
from pnr.demand.newton import Settled, settle
from pnr.demand.response import Offers, own_response
from pnr.support.arrays import Floats, Ints, starts_of

TOLERANCE = 1e-10


def open_lots(term: Floats, pickups: Ints, all_pickups: int) -> OpenLots:
    """Return the lots at some `pickups`, given their onward `term` by destination."""
    shift = np.nan_to_num(term.max(axis=1, initial=-np.inf), neginf=0.0)
    of_pickup = np.full(all_pickups, -1)
    of_pickup[pickups] = np.arange(len(pickups))
    factor = np.exp(term.T - shift, order="C")
    return OpenLots(of_pickup, term, factor, shift, float(factor.min(initial=1.0, where=np.isfinite(term.T))))


class Competition(NamedTuple):
    """The `demand`, the `lots` in the order of their pickups, and the `utility` of each before any price."""

    demand: ScenarioDemand
    lots: OpenLots
    utility: Floats

    def shifted(self, terms: Floats | float) -> "Competition":
        """Return the competition in which each lot's a is times exp(term)."""
        return self._replace(utility=self.utility + terms)

    def riders(self) -> Floats:
        """Return each lot's riders if none fills."""
        riders = np.empty(len(self.utility))
        load(self.demand, self.lots, self.utility, riders, np.empty((0, 0)))
        return riders

    def settled(self, capacity: Floats, start: Floats | None = None, tolerance: float = TOLERANCE) -> Settled:
        """Return the equilibrium in which no lot exceeds its `capacity`, from the ln z in `start`."""
        start = np.zeros(len(capacity)) if start is None else np.where(capacity < np.inf, start, 0.0)
        return settle(self.demand, self.lots, self.utility, capacity, start, tolerance)

    def tally(self) -> Tally:
        """Count the riders, with the car-kilometres that they remove as their value."""
        return tally(self.demand, self.lots, self.utility, self.demand.km_removed)

    def response(self, offers: Offers, shifts: Floats, station: Ints | None = None) -> Floats:
        """Return the riders of some `offers` by `own_response`, at each of some `shifts` of their utility."""
        station = np.arange(len(self.utility)) if station is None else station
        return own_response(self.demand, self.lots, self.utility, station, offers, np.exp(shifts))

    def alone(self, terms: Floats, station: Ints | None = None) -> Floats:
        """Return each lot's riders if it alone, or its `station`, had its term added."""
        pickups = np.flatnonzero(self.lots.of_pickup >= 0)
        offers = Offers(starts_of(pickups, len(self.lots.of_pickup)), self.lots.term, self.utility + terms)
        return self.response(offers, np.zeros(1), station)[:, 0]
