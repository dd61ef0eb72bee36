"""The published values that a fit is held toward, and the warnings for a fit far from them."""

from dataclasses import dataclass

_SOUNDCAST = "Soundcast, the model of the Puget Sound Regional Council"
# Beyond this the constant outweighs any difference in service between two lots.
LONGEST_CONSTANT_MINUTES = 120.0
# A θ this close to its lowest value was stopped there.
_AT_LIMIT = 0.02


@dataclass(frozen=True)
class PublishedValue:
    """A parameter's published `value`, and the range from `low` to `high` that a planner would believe."""

    value: float
    low: float
    high: float
    source: str


PUBLISHED = {
    "theta": PublishedValue(0.03, 0.01, 0.2, _SOUNDCAST),
    "nest": PublishedValue(0.5, 0.2, 1.0, "the Metrolina Regional Model"),
    "drive_weight": PublishedValue(2.0, 1.0, 4.0, _SOUNDCAST),
    "wait_weight": PublishedValue(2.0, 1.0, 4.0, _SOUNDCAST),
}


def implausible_values(theta: float | None, constant_minutes: float) -> list[str]:
    """Return a warning for a fitted θ, and for a constant, that no planner would believe."""
    known = PUBLISHED["theta"]
    warnings = []
    if theta is not None and not known.low * (1 + _AT_LIMIT) < theta <= known.high:
        effect = "service hardly matters" if theta < known.high else "a few minutes move nearly everyone"
        warnings.append(
            f"θ = {theta:.2g} a minute is not within the believable {known.low:g} to {known.high:g}: it says that "
            f"{effect}. Check the minutes and which lots are full, or keep θ at a published value."
        )
    if abs(constant_minutes) > LONGEST_CONSTANT_MINUTES:
        warnings.append(
            f"A constant of {constant_minutes:,.0f} minutes is not believable: it outweighs the service. Check that "
            "the trips and the counts cover the same period and the same travellers."
        )
    return warnings
