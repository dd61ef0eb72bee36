"""What can be built: every option of an instance as arrays, and a plan in those terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pnr.demand.sites import require_sites
from pnr.support.arrays import Flags, Floats, Ints, starts_of
from pnr.support.errors import InputError, nearest
from pnr.support.ids import among, positions
from pnr.tables.instance import Instance
from pnr.tables.options import NO_LINE, lines_of, services_of

SHUT = -1
_BLANKS = {"cost": 0.0, "yearly_cost": 0.0, "capacity": np.inf, "minutes": 0.0, "vehicle_km": 0.0}
_BLANKS |= {"fee": 0.0, "vehicles": 0.0}
# A message lists up to so many of a pickup's options.
_MOST_NAMES = 12


class Solution(NamedTuple):
    """A plan: the `option` in force at each pickup (its position in `Options`, or `SHUT`), and the open drop-offs."""

    option: Ints
    dropoffs: Flags

    @property
    def chosen(self) -> Ints:
        """The options in force, in the order of their pickups."""
        return self.option[self.option != SHUT]

    def key(self) -> bytes:
        """Return a value that is the same for equal plans."""
        return self.option.tobytes() + self.dropoffs.tobytes()


@dataclass(frozen=True, eq=False)
class Options:
    """Options grouped by pickup: those of pickup i lie from `start[i]` to `start[i + 1]`.

    A pickup with no row in `options` has one free, unlimited option, whose `name` is None. An option's `cost`
    includes that of its new site and its `shuttle_cost`. Its `fee` is money each way, and is in its `minutes` too.
    A service is a pickup with a line, or with none, and `stops[service]` marks the
    drop-offs that it needs open. `today` is the plan that builds nothing.
    `site_cost` and `vehicles_today` go by pickup.
    """

    pickups: pd.Index
    dropoffs: pd.Index
    services: pd.MultiIndex
    start: Ints
    name: list[str | None]
    pickup: Ints
    service: Ints
    cost: Floats
    yearly_cost: Floats
    capacity: Floats
    minutes: Floats
    vehicle_km: Floats
    fee: Floats
    shuttle_cost: Floats
    stops: Flags
    dropoff_cost: Floats
    site_cost: Floats
    vehicles_today: Floats
    vehicle_cost: float
    today: Solution

    @property
    def service_pickup(self) -> Ints:
        return self.pickups.get_indexer(self.services.get_level_values(0))

    def options_at(self, pickup: int | np.integer) -> range:
        return range(self.start[pickup], self.start[pickup + 1])

    def find(self, pickup: str, option: str) -> int:
        """Return the position of a pickup's option."""
        if pickup not in self.pickups:
            raise InputError(f'"{pickup}" is not a pickup of the instance. {nearest(pickup, self.pickups)}')
        known = {name: k for k in self.options_at(self.pickups.get_loc(pickup)) if (name := self.name[k]) is not None}
        if option not in known:
            raise InputError(f'pickup "{pickup}" has no option "{option}". {nearest(option, known)}')
        return known[option]

    def solution(self, sites: Iterable[str], options: Mapping[str, str]) -> Solution:
        """Return today's plan with more open `sites`, and with the `options` named by pickup."""
        sites = list(sites)
        known = [*self.pickups.tolist(), *self.dropoffs.tolist()]
        require_sites(sites, known)
        is_pickup_named, is_dropoff_named = np.split(pd.Index(known, dtype=object).isin(sites), [len(self.pickups)])
        option = self.today.option.copy()
        for pickup, name in options.items():
            found = self.find(pickup, name)
            option[self.pickup[found]] = found
        for place in np.flatnonzero(is_pickup_named & (option == SHUT)):
            offered = self.options_at(place)
            if len(offered) > 1:
                names = ", ".join(str(self.name[k]) for k in offered[:_MOST_NAMES])
                raise InputError(f'pickup "{self.pickups[place]}" is open but has no option. Give it one of: {names}.')
            option[place] = offered[0]
        solution = Solution(option, self.today.dropoffs | is_dropoff_named)
        for k, dropoff in np.argwhere(self.stops[self.service[solution.chosen]] & ~solution.dropoffs):
            pickup, line = self.services[self.service[solution.chosen[k]]]
            raise InputError(
                f'line "{line}" of pickup "{pickup}" stops at "{self.dropoffs[dropoff]}", which is not open. '
                "Open that drop-off, or choose another option."
            )
        return solution

    def names(self, solution: Solution) -> dict[str, str]:
        """Return the option in force by pickup, for the open pickups that have options."""
        pickups = self.pickups.tolist()
        return {pickups[self.pickup[k]]: name for k in solution.chosen if (name := self.name[k]) is not None}

    def cost_of(self, solution: Solution) -> float:
        """Return the capital cost of a plan's new sites and its options."""
        return float(self.cost[solution.chosen].sum() + self.dropoff_cost[solution.dropoffs].sum())


def _numbers(options: pd.DataFrame, name: str) -> Floats:
    if name not in options:
        return np.full(len(options), _BLANKS[name])
    return options[name].astype(float).fillna(_BLANKS[name]).to_numpy(copy=True)


def _option_numbers(
    options: pd.DataFrame, is_today: Flags, site_cost: Floats, vehicles_today: Floats, vehicle_cost: float
) -> dict[str, Floats]:
    """Return the fields of `Options` for some rows of the table. The arrays go by those rows."""
    cost = _numbers(options, "cost")
    more_vehicles = (_numbers(options, "vehicles") - vehicles_today).clip(min=0)
    return {
        "cost": np.where(is_today, 0.0, cost + site_cost),
        "yearly_cost": np.where(is_today, 0.0, _numbers(options, "yearly_cost")),
        "shuttle_cost": np.minimum(more_vehicles * vehicle_cost, np.where(cost < 0, np.inf, cost)),
        **{name: _numbers(options, name) for name in ("capacity", "minutes", "vehicle_km", "fee")},
    }


def extended_options(options: Options, more: pd.DataFrame) -> Options | None:
    """Return these options and more, none of them today's, or None if one needs a service that it lacks."""
    service = options.services.get_indexer(services_of(more))
    if (service < 0).any():
        return None
    pickup = options.pickups.get_indexer(more.pickup)
    is_today = np.zeros(len(more), bool)
    added = _option_numbers(
        more, is_today, options.site_cost[pickup], options.vehicles_today[pickup], options.vehicle_cost
    )
    order = np.argsort(np.append(options.pickup, pickup), kind="stable")
    arrays: dict[str, Any] = {
        name: np.append(getattr(options, name), values)[order]
        for name, values in (added | {"pickup": pickup, "service": service}).items()
    }
    names = [*options.name, *more.option]
    today = np.where(options.today.option == SHUT, SHUT, np.argsort(order)[options.today.option])
    return replace(
        options,
        **arrays,
        start=starts_of(arrays["pickup"], len(options.pickups)),
        name=[names[place] for place in order.tolist()],
        today=options.today._replace(option=today),
    )


def build_options(instance: Instance) -> Options:
    """Gather the options of an instance, which may have none."""
    sites = instance.sites.assign(cost=instance.sites.cost.mask(instance.sites.existing, 0.0)).set_index("site")
    pickups = sites[sites.role == "pickup"]
    dropoffs = sites[sites.role == "dropoff"]
    table = pd.DataFrame({"pickup": pickups.index, "existing": pickups.existing.to_numpy()})
    table = pd.concat([instance.offered, table[~among(table.pickup, instance.offered.pickup)]], ignore_index=True)
    table = table.assign(place=pickups.index.get_indexer(table.pickup)).sort_values("place", kind="stable")
    table = table.reindex(columns=["place", "pickup", "option", "line", "existing", *_BLANKS])
    table["line"] = table.line.astype(object)
    pickup = table.place.to_numpy(np.int64, copy=True)
    is_today = table.existing.eq(True).to_numpy(bool)
    today = np.full(len(pickups), SHUT)
    today[pickup[is_today]] = np.flatnonzero(is_today)
    site_cost = pickups.cost.to_numpy(float)
    vehicles_today = np.bincount(pickup, _numbers(table, "vehicles") * is_today).astype(float)
    vehicle_cost = instance.catalogue.terms.vehicle_cost if instance.catalogue else 0.0

    service, services = services_of(table).factorize()
    on_line = instance.ride[lines_of(instance.ride) != NO_LINE]
    ridden = services.get_indexer(services_of(on_line))
    stops = np.zeros((len(services), len(dropoffs)), bool)
    stops[ridden[ridden >= 0], positions(dropoffs.index, on_line.dropoff)[ridden >= 0]] = True
    return Options(
        pickups=pickups.index,
        dropoffs=dropoffs.index,
        services=services,
        start=starts_of(pickup, len(pickups)),
        name=[name if isinstance(name, str) else None for name in table.option.tolist()],
        pickup=pickup,
        service=service.astype(np.int64),
        **_option_numbers(table, is_today, site_cost[pickup], vehicles_today[pickup], vehicle_cost),
        stops=stops,
        dropoff_cost=dropoffs.cost.to_numpy(float, copy=True),
        site_cost=site_cost,
        vehicles_today=vehicles_today,
        vehicle_cost=vehicle_cost,
        today=Solution(today, dropoffs.existing.to_numpy(bool, copy=True)),
    )
