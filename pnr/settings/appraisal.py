"""Settings of what a plan is worth."""

from pnr.settings.base import Amount, Positive, Settings, Share
from pnr.settings.model import Solver


class Impacts(Settings):
    """What travellers' time, a kilometre driven and a parking space are worth."""

    value_of_time: Positive | None = None
    """Money per hour for the time that travellers gain; `costs.value_of_time` if absent. It changes nobody's choice."""
    value_of_km: Amount = 0.12
    """Money that others gain from a car-kilometre removed outside the congested area."""
    congested_weight: Amount = 1.0
    """How many such kilometres one in the congested area counts as."""
    shuttle_weight: Amount = 1.0
    """How many cars a shuttle counts as."""
    parking_cost_share: Share = 1.0
    """The share of the price of parking at the destination that is a real cost, saved when a car stays away."""
    car_co2: Amount = 250.0
    """Grams of CO2 from a car's exhaust in a kilometre."""
    shuttle_co2: Amount = 540.0
    """The same for a shuttle."""


class Valuation(Impacts):
    """The fields of `pnr.Prices` as a study gives them."""

    fare: Amount
    per_km: Amount
    days: Positive
    periods_a_day: Positive
    discount_rate: Amount
    years: Positive
    shuttle_years: Positive


class PricedSolver(Solver):
    """A run whose objective is the net benefit."""

    prices: Valuation
