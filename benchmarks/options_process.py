"""Answer one pickled request for a plan with options. It runs under any release's package."""

import dataclasses
import inspect
import pickle
import sys
from typing import Any

import pnr

_LITTLE_EFFORT = 1e-3


def _answer(
    folder: str, choice: dict[str, float], prices: dict[str, Any] | None, **rules: Any
) -> dict[str, Any] | None:
    """Return the plan's figures, or None if this release cannot read the instance."""
    try:
        instance = pnr.read_instance(folder)
    except pnr.InputError:
        return None
    rules["choice"] = pnr.NestedLogit(**choice)
    if prices:
        known = (field.name for field in dataclasses.fields(pnr.Prices))
        rules["prices"] = pnr.Prices(**{name: prices[name] for name in known if name in prices})
    # This compiles or loads the kernels, and is not timed.
    first = pnr.locate(instance, **rules | {"time_limit": None, "effort": _LITTLE_EFFORT})
    if "gap_of" in inspect.signature(pnr.locate).parameters:
        rules["gap_of"] = "gain"
    elif first.objective > (first.today or 0.0) > 0:
        rules["gap"] *= 1 - (first.today or 0.0) / first.objective
    plan = pnr.locate(instance, **rules)
    return {name: getattr(plan, name) for name in ("today", "objective", "upper_bound", "seconds")}


if __name__ == "__main__":
    pickle.dump(_answer(**pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
