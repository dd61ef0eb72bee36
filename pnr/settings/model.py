"""Settings of the location model: costs, limits, choice and solving."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from pnr.settings.base import MOST_RUNS, Amount, Positive, Settings, Share, SmallCount
from pnr.support.errors import InputError

Method = Literal[
    "auto",
    "search",
    "milp",
    "lagrangian",
    "neighbourhood",
    "arr",
    "arr-accelerated",
    "arr-conventional",
    "genetic",
    "brute-force",
]
Objective = Literal["expected", "worst-case", "car-km", "net-benefit"]
# The keys of `solve` that can cap a plan. One of them is given.
BUDGET_KEYS = ("budget", "budget_share", "count")


class Budget(NamedTuple):
    """What caps a plan: the `name` of one of the `BUDGET_KEYS`, and its `value`."""

    name: str
    value: float


_DEFAULT_BUDGET = Budget("budget_share", 0.2)


class Costs(Settings):
    """What makes up generalised minutes. Money is for one trip, one way."""

    value_of_time: Positive = 12.0
    """Money per hour."""
    per_km: Amount = 0.15
    """Money for each kilometre driven."""
    parking_fee: Amount = 2.5
    """Money to park at the destination, averaged over those who park free."""
    parking_minutes: Amount = 4.0
    """Finding a space at the destination and walking from it."""
    lot_fee: Amount = 0.0
    """Money to park at a pickup that has no `fee` of its own: half of a day's charge."""
    fare: Amount = 1.5
    """Money for the ride."""
    wait_minutes: Amount = 4.0
    """The wait for a shuttle. Timetables and a `ride` matrix bring their own."""
    transfer_minutes: Amount = 5.0
    """The penalty for each change of vehicle, the one from the car included."""
    shuttle_slowness: Positive = 1.1
    """A shuttle's time over a car's on the same roads."""
    walk_kmh: Positive = 4.8
    """Walking speed."""
    drive_weight: Amount = 1.0
    """A minute of driving to a pickup, in minutes of driving all the way."""
    ride_weight: Amount = 1.0
    """A minute of riding, in minutes of driving."""
    walk_weight: Amount = 1.5
    """A minute of walking, in minutes of driving."""
    wait_weight: Amount = 1.5
    """A minute of waiting, in minutes of driving."""
    constant_minutes: float = 12.0
    """The mode constant of park-and-ride: all else that keeps people from it. A fit reports the value to give here."""
    transit_constant_minutes: float | None = None
    """The mode constant of walking to transit. If unset, that mode shares `constant_minutes`, in a fit too."""
    coefficients: dict[str, float] = {}
    """Minutes for a unit of each further attribute, by name: one of pnr's, or a column of the lists of sites."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.coefficients.keys() & {*Costs.model_fields, *Choice.model_fields, "minutes", "money", "size"}:
            raise ValueError(f'coefficients: "{name}" has a meaning of its own. Set it in its place, or rename it.')
        return self

    @property
    def minutes_per_money(self) -> float:
        return 60 / self.value_of_time


class Limits(Settings):
    """How far people go to and from a site, in plain minutes."""

    access_minutes: Positive = 10.0
    """The longest drive to a pickup."""
    egress_minutes: Positive = 10.0
    """The longest walk from a drop-off."""


class Choice(Settings):
    """The nested logit."""

    theta: Positive = 0.1
    """θ: sensitivity to a generalised minute."""
    nest: Annotated[float, Field(gt=0, le=1)] = 0.5
    """λ: 1 counts every route as a separate alternative; less makes routes substitutes."""


class Solver(Settings):
    """One run of a method under one limit."""

    budget: Amount | None = None
    """Money to spend."""
    budget_share: Share | None = None
    """A share of the cost of all candidates; 0.2 if no limit is given."""
    count: SmallCount | None = None
    """The most pickups to open."""
    yearly_budget: Amount | None = None
    """Money per year for upkeep and running, on top of today's; no limit if absent. With options only."""
    objective: Objective = "expected"
    """Expected riders, the share of trips in the worst scenario, or with options car-km removed or net benefit."""
    method: Method = "auto"
    """How to solve."""
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """Stop once the plan is proved this close to the best."""
    gap_of: Literal["objective", "gain"] = "objective"
    """What `gap` is a share of: the whole objective, or with options its gain over today."""
    effort: Positive | None = None
    """Scales the counted work after which a method stops. If unset it is 1, or all of `time_limit` if that is set."""
    time_limit: Positive | None = None
    """Seconds. A run that this stops may differ between machines, and the report says so."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of(*BUDGET_KEYS, needed=False)
        return self

    @property
    def limit(self) -> Budget:
        """The budget or the count that is given."""
        given = (Budget(name, getattr(self, name)) for name in BUDGET_KEYS if getattr(self, name) is not None)
        return next(given, _DEFAULT_BUDGET)

    @property
    def asks_for_today(self) -> bool:
        """Whether a limit is 0. That is meant, while a limit above 0 that pays for no route is likely a mistake."""
        return 0 in (self.limit.value, self.yearly_budget)


class Solve(Solver):
    """The recommended plan's limit and method, and the other runs to set beside it."""

    budgets: list[Amount] = []
    """Other values of the same limit, each solved in a job of its own."""
    thetas: list[Positive] = []
    """Other values of θ, each solved at every budget."""
    compare: list[Method] = []
    """Other methods to run at the recommended budget."""

    @model_validator(mode="after")
    def _check_budgets(self) -> Self:
        if (runs := max(len(self.budgets), 1) * max(len(self.thetas), 1)) > MOST_RUNS:
            raise ValueError(f"budgets and thetas make {runs:,} solves. Keep them to {MOST_RUNS:,}.")
        self.require_like_limit("budgets", self.budgets)
        return self

    def require_like_limit(self, where: str, values: list[float]) -> None:
        """Refuse values that cannot be of the same kind as the limit."""
        name = self.limit.name
        for value in values:
            if (name == "budget_share" and value > 1) or (name == "count" and value != int(value)):
                raise InputError(f"{where}: {value:g} is no {name}. List values of the same kind as solve.{name}.")

    @property
    def thirds(self) -> list[float]:
        """One and two thirds of the limit, as far as they are above 0."""
        name, limit = self.limit
        parts = [limit * part // 3 if name == "count" else limit * part / 3 for part in (1, 2)]
        return [part for part in parts if part]

    def solver(self, limit: float | None = None, **changes: object) -> Solver:
        """One run, by default the recommended plan's."""
        name, value = self.limit
        kept = {key: getattr(self, key) for key in Solver.model_fields}
        return Solver.model_validate(kept | {name: value if limit is None else limit} | changes)
