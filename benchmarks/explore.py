"""How long the what-if page waits for an answer, over HTTP, beside scoring the same plan from the instance's files.

Name studies of `config/`, or take Lyon and Seattle. One that is not in `results/` is run first. An earlier commit's own
benchmark then does the same.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import requests

import pnr
from benchmarks import earlier
from benchmarks.harness import ROOT, measure, print_table
from benchmarks.studies import run_study
from pnr.explore.app import build_app, listen
from pnr.explore.explorer import Explorer
from pnr.explore.optimiser import Optimiser
from pnr.support.garbage import collect_seldom

Json = dict[str, Any]
ROUNDS = 8
CHANGES = ("open", "spaces", "departures", "fee", "shut")


def _changed(kind: str, study: Json, answer: Json, chance: random.Random) -> Json:
    """Return the draft with one more change of some kind. Nearly all of its designs are not on offer."""
    lots = dict(answer["draft"]["lots"])
    designs = {lot["site"]: lot["design"] for lot in answer["lots"] if lot["design"]["spaces"]}
    pickups = [site for site in study["sites"] if site.get("max_spaces")]
    if kind == "open":
        lots[chance.choice([site["site"] for site in pickups if site["site"] not in answer["open"]])] = {}
        return answer["draft"] | {"lots": lots}
    lot = chance.choice([site for site in pickups if site["site"] in designs])
    if kind != "shut":
        most = {"spaces": int(lot["max_spaces"]), "departures": 15, "fee": 4}[kind]
        lots[lot["site"]] = designs[lot["site"]] | {kind: chance.randint(1, most)}
    elif lot["existing"]:
        lots[lot["site"]] = lot["today"] | {"spaces": 0}
    else:
        del lots[lot["site"]]
    return answer["draft"] | {"lots": lots}


def explore(results: Path, cpu: bool) -> dict[str, list[float]]:
    """Return the seconds of each request by its kind. The changes build on each other, as a planner's would."""
    collect_seldom()
    clock = time.process_time if cpu else time.perf_counter
    seconds = defaultdict(list)
    started = clock()
    explorer = Explorer(results)
    server = listen(build_app(explorer, Optimiser(explorer)), 0)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    address = f"http://{server.host}:{server.port}/api"
    session = requests.Session()
    session.trust_env = False

    def score(kind: str, draft: Json) -> Json:
        started = clock()
        response = session.post(f"{address}/score", json=draft)
        seconds[kind].append(clock() - started)
        assert response.ok, response.text
        return response.json()

    study = session.get(f"{address}/study").json()
    answer = score("first", study["recommended"])
    seconds["start"].append(clock() - started)
    chance = random.Random(0)
    for kind in CHANGES * ROUNDS:
        # A line beside transit runs at one frequency.
        if kind != "departures" or (study["runs_lines"] and not explorer.study.mixes_services):
            answer = score(kind, _changed(kind, study, answer, chance))

    x, y = explorer.positions[max(answer["lots"], key=lambda lot: lot["riders"])["site"]]
    draft = answer["draft"]
    score("add", draft | {"added": [{"site": "Added", "x": x, "y": y}], "lots": draft["lots"] | {"Added": {}}})

    started = clock()
    plan = explorer.plan
    instance = pnr.read_instance(results / "instance")
    pnr.appraise(instance, plan.open, options=plan.options, choice=explorer.choice, prices=explorer.prices)
    seconds["files"].append(clock() - started)
    server.shutdown()
    return dict(seconds)


def _row(results: Path, cpu: bool) -> dict[str, object]:
    measured = measure(explore, results, cpu)
    seconds = measured.result
    changes = [taken for kind in CHANGES for taken in seconds.get(kind, [])]
    return {
        "Study": f"`{results.name}`",
        "Start": f"{seconds['start'][0]:.1f}",
        "Changes": len(changes),
        "Median change": f"{statistics.median(changes):.3f}",
        "Slowest change": f"{max(changes):.3f}",
        "`appraise` from the files": f"{seconds['files'][0]:.2f}",
        "Adding a site": f"{seconds['add'][0]:.1f}",
        "Peak MB": f"{measured.peak_mb:,.0f}",
    }


def _results(tree: Path, name: str) -> Path:
    results = tree / "results" / name
    return (
        results
        if (results / "report.html").exists()
        else run_study(tree / "config" / f"{name}.yaml", tree, tree).results
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", default=["lyon", "seattle"])
    parser.add_argument("--cpu", action="store_true", help="count CPU seconds, for a machine that is busy")
    earlier.add_arguments(parser)
    options = parser.parse_args()
    rows = [_row(_results(ROOT, name), options.cpu) for name in options.names]
    print_table(f"The what-if page, in {'CPU ' if options.cpu else ''}seconds", rows)
    with tempfile.TemporaryDirectory() as scratch:
        tree = earlier.tree_of(options, scratch)
        arguments = [*(str(_results(tree, name)) for name in options.names), *["--cpu"] * options.cpu]
        print(f"\nUnder {options.commit}:", flush=True)
        environment = os.environ | {"PYTHONPATH": str(tree)}
        subprocess.run([sys.executable, "-m", "benchmarks.explore", *arguments], cwd=tree, env=environment, check=True)


if __name__ == "__main__":
    main()
