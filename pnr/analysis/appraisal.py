"""What a plan is worth against today. Its net benefit is the `net-benefit` objective of `locate`, item by item."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.demand.outcome import Outcome
from pnr.demand.totals import Totals
from pnr.location.lots.objective import require_priced
from pnr.location.prices import TRIPS_A_DAY, Prices
from pnr.settings.appraisal import Valuation
from pnr.tables.instance import Instance

_FIGURES = {
    "benefit": "money a year",
    "cost": "money a year",
    "net_benefit": "money a year",
    "net_present_value": "money",
    "benefit_cost_ratio": "ratio",
    "capital": "money",
    "subsidy": "money a year",
    "subsidy_per_new_rider": "money a return trip",
    "new_to_transit": "riders a day",
    "from_walking": "riders a day",
    "from_other_lots": "riders a day",
    "car_km_removed": "km a year",
    "congested_km_removed": "km a year",
    "shuttle_km_added": "km a year",
    "co2_removed": "tonnes a year",
    "break_even_parking_cost_share": "share",
}
_GRAMS_A_TONNE = 1e6
# Two equilibria of one plan differ by rounding. A change of less than this part of the whole is none.
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """A plan against today, at some `prices`. Money is for a year, trips home included, and riders for an average day.

    Attributes:
        prices: What the plan was valued at.
        benefits: By item: the travellers' `time` and money; the operator's `fares` and `fees`; the `parking_revenue`
            that car parks at the destinations lose and the `parking_cost` that they save; and what others gain from
            the `car_km` removed and lose to the `shuttle_km` added.
        costs: By item: the capital of the `sites` and of the `shuttles` as annuities, and the `yearly_cost`.
        capital: What is paid once, at the start.
        new_to_transit: The riders gained who would have driven all the way.
        from_walking: The riders gained who would have walked to transit.
        from_other_lots: The riders whom some lots lose to others.
        car_km_removed: In a year. NaN if the instance has no kilometres.
        shuttle_km_added: In a year.
        congested_km_removed: The part of `car_km_removed` in the congested area.
        savings: The money within the travellers' benefit: on `parking`, `driving`, `fares` and `fees`.
    """

    prices: Prices
    benefits: dict[str, float]
    costs: dict[str, float]
    capital: float
    new_to_transit: float
    from_walking: float
    from_other_lots: float
    car_km_removed: float
    shuttle_km_added: float
    congested_km_removed: float = 0.0
    savings: dict[str, float] = field(default_factory=dict)

    @property
    def time_benefit(self) -> float:
        """The travellers' benefit less its money: their time, comfort and choice."""
        return self.benefits["time"] - sum(self.savings.values())

    @property
    def benefit(self) -> float:
        """A year's benefits in all."""
        return sum(self.benefits.values())

    @property
    def cost(self) -> float:
        """A year's costs in all."""
        return sum(self.costs.values())

    @property
    def net_benefit(self) -> float:
        """A year's benefit less its cost. The plan pays if this is above 0."""
        return self.benefit - self.cost

    @property
    def pays(self) -> bool:
        """Whether the plan is better than building nothing."""
        return self.net_benefit > 0

    @property
    def changes_nothing(self) -> bool:
        """Whether every benefit and cost is 0, as for today's plan."""
        return not any([*self.benefits.values(), *self.costs.values()])

    @property
    def net_present_value(self) -> float:
        """The net benefit of each of `prices.years`, discounted to the start."""
        return self.net_benefit / self.prices.annuity

    @property
    def benefit_cost_ratio(self) -> float:
        """Benefit over cost, with fares and fees among the benefits. NaN unless the cost is above 0."""
        return self.benefit / self.cost if self.cost > 0 else math.nan

    @property
    def subsidy(self) -> float:
        """The cost that fares and fees leave to the public."""
        return self.cost - self.benefits["fares"] - self.benefits["fees"]

    @property
    def subsidy_per_new_rider(self) -> float:
        """The subsidy of one return trip by a rider who is new to transit. NaN if there is none."""
        return self.subsidy / (self.prices.days * self.new_to_transit) if self.new_to_transit > 0 else math.nan

    @property
    def co2_removed(self) -> float:
        """Tonnes a year from exhausts: the cars' less the shuttles'."""
        grams = self.car_km_removed * self.prices.car_co2 - self.shuttle_km_added * self.prices.shuttle_co2
        return grams / _GRAMS_A_TONNE

    @property
    def switching(self) -> dict[str, float]:
        """The change in `riders`, `costs` or the `value_of_time`, each alone, at which the net benefit is 0.

        -0.2 is a fall of 20%. It is NaN where no such change turns the verdict. The plan and who rides stay as they
        are: a change in riders scales all that they bring, and one in the value of time only the `time_benefit`.
        """
        stakes = {
            "riders": self.benefit - self.benefits["shuttle_km"],
            "costs": -self.cost,
            "value_of_time": self.time_benefit,
        }
        changes = {name: -self.net_benefit / stake if stake else math.nan for name, stake in stakes.items()}
        return {name: change if change >= -1 else math.nan for name, change in changes.items()}

    @property
    def break_even_parking_cost_share(self) -> float:
        """The `parking_cost_share` at which the net benefit is 0. NaN if none from 0 to 1 turns the verdict."""
        if not (fees := -self.benefits["parking_revenue"]):
            return math.nan
        share = self.prices.parking_cost_share - self.net_benefit / fees
        return share if 0 <= share <= 1 else math.nan

    def net_benefits(self, draws: pd.DataFrame) -> pd.Series:
        """Return the net benefit under each draw of the forecast.

        Args:
            draws: A row for each, with the plan's change in the day's totals, as in a study's `draws.csv`.
        """
        return draws[[f"more_{name}" for name in Totals._fields]] @ np.array(self.prices.weights()) - self.cost

    def accounts(self) -> pd.DataFrame:
        """Return who gains and who loses: each `party`'s `value` of each `item`. They sum to the net benefit."""
        benefits = self.benefits
        parties = {
            "travellers": {"time": self.time_benefit, **self.savings},
            "operator": {name: benefits[name] for name in ("fares", "fees")}
            | {name: 0.0 - cost for name, cost in self.costs.items()},
            "car parks": {name: benefits[name] for name in ("parking_revenue", "parking_cost")},
            "everyone else": {name: benefits[name] for name in ("car_km", "shuttle_km")},
        }
        rows = [(party, item, value) for party, items in parties.items() for item, value in items.items()]
        return pd.DataFrame(rows, columns=["party", "item", "value"])

    def table(self) -> pd.DataFrame:
        """Return every figure as a row: its `item`, `value` and `unit`."""
        rows = [(f"benefit_{name}", value, "money a year") for name, value in self.benefits.items()]
        rows += [(f"cost_{name}", value, "money a year") for name, value in self.costs.items()]
        rows += [(name, getattr(self, name), unit) for name, unit in _FIGURES.items()]
        rows += [(f"switching_{name}", change, "share") for name, change in self.switching.items()]
        return pd.DataFrame(rows, columns=["item", "value", "unit"])


def prices_of(valuation: Valuation, instance: Instance) -> Prices:
    """Return a study's prices for its instance, in which calibration may have changed what a minute is worth."""
    assert instance.catalogue
    value_of_time = valuation.value_of_time or 60 / instance.catalogue.terms.minutes_per_money
    return Prices(**valuation.model_dump() | {"value_of_time": value_of_time})


def _change(planned: float, today: float) -> float:
    return 0.0 if math.isclose(planned, today, rel_tol=_ROUNDING) else float(planned - today)


def _moved(market: Market, outcome: Outcome, today: Outcome) -> float:
    """Return the riders who change lots: in each scenario, the lesser of what lots lose and what others gain."""
    after, before = outcome.riders.align(today.riders, fill_value=0.0)
    change = np.where(np.isclose(after, before, rtol=_ROUNDING, atol=0), 0.0, after - before)
    return float(market.probability @ np.minimum(change.clip(min=0).sum(axis=1), (-change).clip(min=0).sum(axis=1)))


def appraise_outcome(market: Market, outcome: Outcome, today: Outcome, prices: Prices) -> Appraisal:
    """Return the appraisal of a plan's `outcome` against `today`'s, both scored by one `market`."""
    instance = market.instance
    require_priced(instance, prices)
    prices = prices.on(instance)
    more = Totals(*map(_change, outcome.totals, today.totals))
    trips_a_year = TRIPS_A_DAY * prices.days
    shuttles = float(market.options.shuttle_cost[outcome.solution.chosen].sum())
    has_km = "car_km" in instance.trips and "km" in instance.access and outcome.car_km.notna().all(axis=None)
    return Appraisal(
        prices=prices,
        benefits=prices.benefits(more),
        savings=prices.savings(more),
        costs={
            "sites": prices.annuity * (outcome.cost - shuttles),
            "shuttles": prices.shuttle_annuity * shuttles,
            "yearly_cost": outcome.yearly_cost,
        },
        capital=outcome.cost,
        new_to_transit=more.from_car,
        from_walking=_change(more.riders, more.from_car),
        from_other_lots=_moved(market, outcome, today),
        car_km_removed=trips_a_year * more.car_km if has_km else math.nan,
        congested_km_removed=trips_a_year * more.congested_km,
        shuttle_km_added=prices.periods_a_day * prices.days * more.vehicle_km,
    )


def appraise(
    instance: Instance,
    sites: Iterable[str],
    *,
    choice: NestedLogit,
    prices: Prices,
    options: Mapping[str, str] | None = None,
) -> Appraisal:
    """Return what a plan is worth against building nothing.

    Args:
        instance: The city, with or without options.
        sites: The ids of the sites to open beside the existing ones, such as a `Plan`'s `open`.
        choice: How travellers choose.
        prices: What time, fares, kilometres and capital are worth.
        options: The option in force by pickup, such as a `Plan`'s `options`.
    """
    market = Market(instance, choice)
    today = market.score()
    return appraise_outcome(market, market.score(sites, options), today, prices)
