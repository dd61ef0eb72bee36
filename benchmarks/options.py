"""Sites, spaces and service chosen together: the gap of the gain, beside an earlier commit's. See `--help`."""

import argparse
import hashlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pnr
from benchmarks import earlier
from benchmarks.data import RESOURCES, with_local_files
from benchmarks.harness import ROOT, print_table
from pnr.analysis.appraisal import prices_of
from pnr.location.plan import relative_gap
from pnr.readers.instance import instance_files
from pnr.settings.load import read_yaml
from pnr.study.in_memory import ResultsInMemory
from pnr.study.load import check_study
from pnr.support.progress import Progress
from pnr.support.writing import write_folder
from pnr.topics.calibration import jobs as calibration

# The best known objectives are rounded to six decimals.
_ROUNDING = 1e-6
# Each of the two steps of the usual way gets this part of the time, and stops at this gap.
_STEP_TIME = 0.1
_STEP_GAP = 0.001
# The default study as the earlier commit has it, which that commit can solve too.
_EARLIER_DEFAULT = "earlier-default"
_STUDIES = ("default", _EARLIER_DEFAULT, "porto-alegre")
_OBJECTIVES = ("expected", "car-km", "net-benefit")
_TERMS_FILE = "benchmark.json"


@dataclass(frozen=True)
class Case:
    """An instance, its budgets, the choice model, and its prices and the most riders known, if any."""

    name: str
    folder: Path
    budget: float
    yearly_budget: float | None
    choice: pnr.NestedLogit
    best_known: float | None = None
    prices: pnr.Prices | None = None

    def __str__(self) -> str:
        yearly = "" if self.yearly_budget is None else f" and {self.yearly_budget:,.0f} a year"
        return f"{self.name}, {self.budget:,.0f}{yearly}"

    def locate(self, instance: pnr.Instance, **rules: object) -> pnr.Plan:
        return pnr.locate(instance, choice=self.choice, budget=self.budget, yearly_budget=self.yearly_budget, **rules)


class Solved(NamedTuple):
    today: float
    objective: float
    upper_bound: float
    seconds: float

    @property
    def gain_gap(self) -> float:
        return relative_gap(self.objective, self.upper_bound, self.today)


def study_case(name: str, config: Path | None = None) -> Case:
    """Return the problem that a study solves. Its instance is kept in `resources/` for as long as its settings hold."""
    settings = read_yaml(config or ROOT / "config" / f"{name}.yaml")
    digest = hashlib.sha256(json.dumps(settings, default=str).encode()).hexdigest()[:8]
    folder = RESOURCES / "benchmarks" / f"options-{name}-{digest}"
    if not folder.exists():
        study = check_study(with_local_files(settings))
        city = ResultsInMemory(Progress(f"Building {name}")).of(calibration.instance(study))
        terms = {"choice": asdict(city.logit(study.choice)), "prices": asdict(prices_of(study.prices, city.instance))}
        write_folder(folder, instance_files(city.instance) | {_TERMS_FILE: terms})
    terms = json.loads((folder / _TERMS_FILE).read_text())
    budgets = (settings["solve"]["budget"], settings["solve"].get("yearly_budget"))
    return Case(name, folder, *budgets, pnr.NestedLogit(**terms["choice"]), prices=pnr.Prices(**terms["prices"]))


def known_cases(folder: Path) -> list[Case]:
    """Return the cases that `cases/options.json` lists, whose instances are in `instances/`."""
    return [
        Case(
            case["instance"],
            folder / "instances" / case["instance"],
            case["budget"],
            case["yearly_budget"],
            pnr.NestedLogit(case["theta"], case["nest"]),
            case["objective"],
        )
        for case in json.loads((folder / "cases" / "options.json").read_text())
    ]


def _solve(tree: Path, case: Case, objective: str, given: argparse.Namespace) -> Solved | None:
    """Solve in a fresh process, with the package of a `tree`. Return None if that cannot read the instance."""
    request = {"folder": str(case.folder), "choice": asdict(case.choice), "objective": objective}
    request |= {"budget": case.budget, "yearly_budget": case.yearly_budget}
    request |= {"prices": asdict(case.prices) if objective == "net-benefit" else None}
    request |= {"time_limit": given.time_limit, "gap": given.gap, "threads": given.threads}
    command = [sys.executable, "-P", str(Path(__file__).with_name("options_process.py"))]
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=pickle.dumps(request), stdout=subprocess.PIPE, env=environment, check=True)
    answer = pickle.loads(done.stdout)
    return answer and Solved(**answer)


def _gap_row(case: Case, objective: str, tree: Path, given: argparse.Namespace) -> dict[str, object]:
    then = _solve(tree, case, objective, given)
    now = _solve(ROOT, case, objective, given)
    assert now, f"{case.folder} cannot be read. Delete it, and run again."
    # The accounts of the other objectives have changed, so only riders can be checked against another plan.
    others = [case.best_known, then and then.objective] if objective == "expected" else []
    holds = [now.upper_bound >= other - _ROUNDING for other in others if other]
    known = "–" if case.best_known is None else f"{round(now.objective / case.best_known - 1, 6) + 0.0:+.3%}"
    return {
        "Case": case,
        "Objective": objective,
        "Today": f"{now.today:,.1f}",
        "Gain": f"{now.objective - now.today:,.1f}",
        "Against best known": known,
        "Bound holds": "–" if not holds else "yes" if all(holds) else "NO",
        "Gap then": f"{then.gain_gap:.2%}" if then else "–",
        "Gap now": f"{now.gain_gap:.2%}",
        "Then, s": f"{then.seconds:.1f}" if then else "–",
        "Now, s": f"{now.seconds:.1f}",
    }


def _sites_first_row(case: Case, given: argparse.Namespace) -> dict[str, object]:
    """Choose sites as if lots never filled, and then options: with all those sites built, or with any of them."""
    instance = pnr.read_instance(case.folder)
    rules = {"time_limit": _STEP_TIME * given.time_limit, "gap": _STEP_GAP, "threads": given.threads}
    together = case.locate(instance, **rules | {"time_limit": 2 * rules["time_limit"]})
    sites = case.locate(replace(instance, options=instance.options.assign(capacity=np.nan)), **rules).open
    pickups = instance.sites.site[instance.sites.role == "pickup"]
    is_chosen = pickups.isin(sites)
    others = pnr.Pins(shut=pickups[~is_chosen].tolist())

    def loss(pins: pnr.Pins) -> str:
        lost = together.objective - case.locate(instance, pins=pins, **rules).objective
        return f"{lost:,.1f} ({lost / (together.objective - together.today):.1%})"

    return {
        "Case": case,
        "Riders": f"{together.objective:,.1f}",
        "Sites first loses (of the gain)": loss(replace(others, open=pickups[is_chosen].tolist())),
        "If sites may then be dropped": loss(others),
    }


def _cases(given: argparse.Namespace, tree: Path) -> Iterator[Case]:
    if given.known:
        listed = known_cases(given.known)
        yield from (listed[number] for number in given.cases or range(len(listed)))
    for name in given.studies or (() if given.known else _STUDIES):
        yield study_case(name, tree / "config" / "default.yaml" if name == _EARLIER_DEFAULT else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    earlier.add_arguments(parser)
    parser.add_argument("--studies", nargs="+", metavar="NAME", help=f"of config/; default: {' '.join(_STUDIES)}")
    parser.add_argument("--objectives", nargs="+", choices=_OBJECTIVES, default=_OBJECTIVES, help="of the studies")
    parser.add_argument("--known", type=Path, metavar="FOLDER", help="take cases with known riders from this folder")
    parser.add_argument("--cases", nargs="+", type=int, metavar="NUMBER", help="of those, from 0; default: all")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds a run; default: 60")
    parser.add_argument("--gap", type=float, default=0.001, help="of the gain, at which a run stops; default: 0.001")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--sites-first", action="store_true", help="compare with choosing sites and then options")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        tree = earlier.tree_of(given, scratch)
        cases = list(_cases(given, tree))
        if given.sites_first:
            print_table("Sites first, and options afterwards", (_sites_first_row(case, given) for case in cases))
            return
        runs = [
            (case, objective) for case in cases for objective in (given.objectives if case.prices else ["expected"])
        ]
        title = f"The gap of the gain in up to {given.time_limit:g} s on {given.threads} threads, beside {given.commit}"
        print_table(title, (_gap_row(case, objective, tree, given) for case, objective in runs))


if __name__ == "__main__":
    main()
