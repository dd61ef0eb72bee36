"""A draft's totals beside the recommended plan's, in the report's words."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pnr.analysis.appraisal import Appraisal
from pnr.explore.model import Row, ScoredDraft
from pnr.report.words import rough, rough_money

_LEAST_CHANGE = 0.005


class _Figure(NamedTuple):
    """`better` is 1 where more is better, -1 where less is, and 0 where that is for the planner to say."""

    label: str
    value: float
    words: Callable[[float], str]
    better: int


def _spaces(options: dict[str, Row]) -> float:
    return sum(option["spaces"] for option in options.values() if not math.isnan(option["spaces"]))


def _figures(scored: ScoredDraft, worth: Appraisal | None, currency: str) -> dict[str, _Figure]:
    outcome = scored.outcome
    count = "{:z,.0f}".format
    # Totals keep a third digit, or a change to one lot would not move them.
    in_money = partial(rough_money, currency=currency, digits=3)
    riders = _Figure("Riders, average day", outcome.expected_riders, partial(rough, digits=3), 1)
    cost = _Figure("Cost to build", outcome.cost, in_money, -1)
    if worth is None:
        return {"riders": riders, "cost": cost}
    today = scored.today.expected_riders
    return {
        "riders": riders,
        **({"gain": _Figure("Change in riders", outcome.expected_riders - today, rough, 1)} if today else {}),
        "new_to_transit": _Figure("New to transit", worth.new_to_transit, rough, 1),
        "spaces": _Figure("Change in spaces", _spaces(scored.options) - _spaces(scored.model.today), count, 0),
        "full_lots": _Figure("Lots full on some days", float((outcome.price > 0).any().sum()), count, 0),
        "cost": cost,
        "yearly_cost": _Figure("Annual cost", outcome.yearly_cost, in_money, -1),
        "net_benefit": _Figure("Annual net benefit", worth.net_benefit, partial(rough_money, currency=currency), 1),
        "ratio": _Figure("Benefit-cost ratio", worth.benefit_cost_ratio, "{:z.2f}".format, 1),
    }


def side_by_side(
    own: tuple[ScoredDraft, Appraisal | None], recommended: tuple[ScoredDraft, Appraisal | None], currency: str
) -> list[dict[str, Any]]:
    """Return a row for each figure, with its `change` from the recommended plan's and whether that is `better`."""
    others = _figures(*recommended, currency)
    rows = []
    for key, (label, value, words, better) in _figures(*own, currency).items():
        other = others[key].value
        # A change that rounding hides in the two figures still shows as their difference.
        differs = abs(value - other) >= _LEAST_CHANGE and words(abs(value - other)) != words(0.0)
        sign = (1 if value > other else -1) if differs else 0
        rows.append(
            {
                "key": key,
                "label": label,
                "value": None if math.isnan(value) else value,
                "own": "–" if math.isnan(value) else words(value),
                "recommended": "–" if math.isnan(other) else words(other),
                "change": f"{'+' if sign > 0 else '-'}{words(abs(value - other))}" if differs else "",
                "better": sign * better,
            }
        )
    return rows
