"""What every method returns."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

VERSION = 2
_WITH_OPTIONS = ("options", "yearly_cost", "yearly_budget", "riders", "price", "today")


def relative_gap(objective: float, upper_bound: float, baseline: float = 0.0) -> float:
    """Return how far an objective is below its bound, as a share of whichever is further from the `baseline`."""
    scale = max(abs(upper_bound - baseline), abs(objective - baseline))
    return (upper_bound - objective) / scale if scale > 0 else 0.0


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The sites to open, what they achieve, and how far from the best that can be.

    `options`, `riders`, `price` and `today` are filled where lots can fill, and for `car-km` and `net-benefit`.

    Attributes:
        open: The ids of the open sites, existing ones included.
        cost: The capital of the new sites and their options.
        objective: By `maximises`: expected riders, the share of trips in the worst scenario, kilometres removed, or
            money a year.
        upper_bound: No plan within the budgets does better. None for a method with no bound.
        gap: How far the objective is below the bound, as a share of the bound.
        status: `optimal` (proved within the gap asked for), `finished` (the method's work is done), `time-limit` or
            `interrupted`.
        seconds: The time taken.
        theta: The θ that it was solved at.
        nest: Its λ.
        wait: The minutes added to every route.
        method: The method that found it.
        maximises: The name of the objective.
        budget: The limit in money, also where a share was given.
        count: The limit on new pickups.
        seed: The seed of the search.
        iterations: Those of a published method that counts any.
        options: The option in force, by pickup.
        yearly_cost: What those options cost a year.
        yearly_budget: The limit on that.
        today: The objective of building nothing.
        riders: By scenario and pickup.
        price: The shadow price of a full lot in minutes, by scenario and pickup.
        history: The seconds, the objective and the upper bound, each time that one improved.
    """

    open: list[str]
    cost: float
    objective: float
    upper_bound: float | None
    gap: float | None
    status: str
    seconds: float
    theta: float
    nest: float
    wait: float
    method: str = "auto"
    maximises: str = "expected"
    budget: float | None = None
    count: int | None = None
    seed: int = 0
    iterations: int | None = None
    options: dict[str, str] = field(default_factory=dict)
    yearly_cost: float = 0.0
    yearly_budget: float | None = None
    today: float | None = None
    riders: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    price: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    history: list[tuple[float, float, float | None]] = field(default_factory=list, repr=False)

    @property
    def gain_gap(self) -> float | None:
        """The gap as a share of the gain over today, which the riders that a city has already do not flatter."""
        return None if self.upper_bound is None else relative_gap(self.objective, self.upper_bound, self.today or 0.0)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `plan.json`."""
        stored = asdict(self)
        if self.iterations is None:
            del stored["iterations"]
        if self.today is not None:
            return {"version": VERSION, **stored, "gain_gap": self.gain_gap}
        # A plan of sites alone stays one that earlier releases can read.
        return {"version": 1} | {name: value for name, value in stored.items() if name not in _WITH_OPTIONS}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Plan":
        """Return the plan that `to_dict` stored.

        Args:
            stored: The content of a `plan.json`.
        """
        return cls(**{item.name: stored[item.name] for item in fields(cls) if item.name in stored})
