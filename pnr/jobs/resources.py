"""What a job asks a cluster for."""

import math
from collections.abc import Iterable
from pathlib import Path

from pnr.jobs.job import Job
from pnr.settings.model import Solver
from pnr.settings.tree import found_in


def requested(base: float, per_input_mb: float, inputs: Iterable[str], attempt: int) -> int:
    """Return an amount that grows with a job's input, and doubles on each retry."""
    files = [file for path in map(Path, inputs) for file in (path.rglob("*") if path.is_dir() else [path])]
    megabytes = sum(file.stat().st_size for file in files if file.is_file()) / 1e6
    return int(math.ceil(base + per_input_mb * megabytes) * 2 ** (attempt - 1))


def solving_allowance(job: Job) -> tuple[float, float]:
    """Return a factor on a job's usual run time for its `effort`, and the minutes that its time limits add."""
    arguments = job.arguments
    if job.rule == "race_methods":
        race, cities = arguments["experiment"], len(range(*arguments["numbers"]))
        return 1.0, cities * len(race.counts) * len(race.methods) * race.time_limit / 60
    solver = next(found_in(arguments, Solver))
    if not solver.time_limit:
        return max(solver.effort or 1.0, 1.0), 0.0
    solves = 2 * len(arguments["limits"]) if job.rule == "order_building" else arguments.get("rounds", 1)
    return 1.0, solves * solver.time_limit / 60
