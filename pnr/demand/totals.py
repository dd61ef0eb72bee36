"""The sums of a day that the objectives and the appraisal are made of."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pnr.demand.legs import Legs, RiderValues, ScenarioDemand
from pnr.demand.options import Options
from pnr.support.arrays import Floats, Ints
from pnr.tables.instance import Instance


class Totals(NamedTuple):
    """A plan's sums over an average day's period, one way. The same fields hold their changes, or their weights.

    Attributes:
        riders: All who park and ride.
        from_car: Those who would otherwise drive. The rest would walk to transit.
        car_km: What those would have driven, less what all riders drive to their lots.
        congested_km: The part of that in the congested area.
        parking: What they would have paid to park at their destinations.
        logsum: The minutes that park-and-ride is worth to travellers.
        fees: What riders pay at their lots.
        vehicle_km: What the shuttles drive.
        congested_vehicle_km: The part of that in the congested area.
    """

    riders: float = 0.0
    from_car: float = 0.0
    car_km: float = 0.0
    congested_km: float = 0.0
    parking: float = 0.0
    logsum: float = 0.0
    fees: float = 0.0
    vehicle_km: float = 0.0
    congested_vehicle_km: float = 0.0


def _values(table: pd.DataFrame, column: str, rows: Ints) -> Floats:
    return np.nan_to_num(table[column].to_numpy(float)[rows]) if column in table else np.zeros(len(rows))


def rider_values(instance: Instance, demand: ScenarioDemand) -> dict[str, RiderValues]:
    """Return what a rider adds to each total that depends on their trip. What the instance lacks counts as 0."""
    by_car = demand.by_car
    no_leg = np.zeros(len(demand.leg))
    return {
        "from_car": RiderValues(by_car, no_leg),
        "car_km": RiderValues(*map(np.nan_to_num, demand.km_removed)),
        "congested_km": RiderValues(
            by_car * _values(instance.trips, "car_congested_km", demand.row),
            _values(instance.access, "congested_km", demand.leg),
        ),
        "parking": RiderValues(by_car * _values(instance.trips, "parking_fee", demand.row), no_leg),
    }


class ValuedLegs(Legs):
    """Legs that keep their `rider_values`, which every outcome's totals need."""

    @cached_property
    def rider_values(self) -> list[dict[str, RiderValues]]:
        return [rider_values(self.instance, demand) for demand in self.demands]


def congested_vehicle_km(instance: Instance, options: Options) -> Floats:
    """Return the kilometres that each option's shuttles drive in the congested area."""
    if instance.catalogue is None or "congested_share" not in instance.catalogue.lines:
        return np.zeros(len(options.vehicle_km))
    shares = instance.catalogue.lines.set_index("line").congested_share
    by_service = shares.reindex(options.services.get_level_values(1), fill_value=0.0).to_numpy(float)
    return options.vehicle_km * by_service[options.service]
