"""What the counts say of each lot's demand. A full lot's count is censored: its demand is at least that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pnr.demand.arrivals import demand_behind
from pnr.settings.forecast import Forecasting
from pnr.support.arrays import Flags, Floats, Ints

# The share of its capacity from which a station counts as full.
FULL = 0.9
# A count of nobody has no logarithm, and is met as this.
ZERO_COUNT = 0.5
# Lots are built to suit their demand, so that of a full one is assumed to lie around this multiple of its riders. The
# standard deviations of ln(demand) follow: at such a lot, and at one whose time of filling is known.
_USUAL_EXCESS = 1.3
_LOG_SD_IF_FULL = 0.3
_LOG_SD_IF_TIMED = 0.15


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a fit knows of each lot. `capacity` is infinite, and all but `station` are NaN, where unknown.

    `timed_demand` is the demand behind a time of filling.
    """

    station: Ints
    capacity: Floats
    spaces: Floats
    count: Floats
    timed_demand: Floats

    @classmethod
    def of(cls, lots: pd.DataFrame, station: Ints, settings: Forecasting) -> "Evidence":
        """Return the evidence of a table of lots with their `count` and `full_at`."""
        capacity, spaces, count, full_at = (
            lots[name].to_numpy(float, copy=True) for name in ("capacity", "spaces", "count", "full_at")
        )
        timed = demand_behind(np.where(np.isinf(capacity), count, np.fmax(capacity, count)), full_at, settings.arrivals)
        return cls(station, capacity, spaces, count, np.where(np.isnan(count), np.nan, timed))

    def of_station(self, values: Floats) -> Floats:
        """Return, at each lot, the sum of some values over its station."""
        return np.bincount(self.station, values).astype(float)[self.station]

    @cached_property
    def counted(self) -> Flags:
        return np.asarray(~np.isnan(self.count))

    @cached_property
    def members(self) -> Floats:
        """The matrix that sums over the counted lots of each station that has any."""
        return (np.unique(self.station[self.counted])[:, None] == self.station) * self.counted * 1.0

    @cached_property
    def full(self) -> Flags:
        """Whether a lot turns people away. Beside one with room, it does not."""
        count, room = (self.of_station(np.where(self.counted, values, 0.0)) for values in (self.count, self.capacity))
        return np.asarray(((count >= FULL * room) & (self.count >= FULL * self.capacity)) | (self.timed_demand > 0))

    @cached_property
    def demand(self) -> Floats:
        """The demand that a lot's count suggests, or 0 without one."""
        untimed = np.where(self.full, _USUAL_EXCESS * self.count, self.count)
        return np.nan_to_num(np.where(self.timed_demand > 0, self.timed_demand, untimed))

    @property
    def target_riders(self) -> Floats:
        """The riders that the model gives a counted lot today. One that is nearly full is taken to be full."""
        return np.where(self.full & np.isfinite(self.capacity), self.capacity, self.count)

    @cached_property
    def log_sd(self) -> Floats:
        """The standard deviation of ln(`demand`)."""
        return np.where(self.timed_demand > 0, _LOG_SD_IF_TIMED, self.full * _LOG_SD_IF_FULL)

    def by_station(self, demand: Floats) -> tuple[Floats, Floats]:
        """Return the sum of the lots' `demand` at each counted station, and the standard deviation of its logarithm."""
        total = self.members @ demand
        return total, self.members @ (demand * self.log_sd) / np.maximum(total, 1.0)

    @property
    def limits(self) -> Floats:
        """The capacities at which lots may turn people away."""
        return np.where(self.counted & ~self.full, np.inf, self.capacity)

    def uncounted(self, is_held_out: Flags) -> "Evidence":
        """Return the evidence without some lots' counts."""
        count, timed_demand = (np.where(is_held_out, np.nan, values) for values in (self.count, self.timed_demand))
        return replace(self, count=count, timed_demand=timed_demand)

    def unbuilt(self, is_held_out: Flags) -> "Evidence":
        """Return the evidence without some lots' counts and spaces, as at a new site."""
        capacity = np.where(is_held_out, np.inf, self.capacity)
        return replace(
            self.uncounted(is_held_out), capacity=capacity, spaces=np.where(is_held_out, np.nan, self.spaces)
        )
