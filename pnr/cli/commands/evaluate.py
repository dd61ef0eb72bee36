"""Score your own list of sites beside the best plan."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from pnr.cli.options import add_choice, note_other_choice, require_writable, say
from pnr.settings.model import BUDGET_KEYS

if TYPE_CHECKING:
    from pnr.analysis.evaluation import Evaluation
    from pnr.settings.inputs import TableFile
    from pnr.tables.instance import Instance

EXAMPLE = "pnr evaluate results/default/instance --sites P1 P7 D1 D2 --theta 0.1 --nest 0.5"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, help="a folder of instance tables")
    own = parser.add_mutually_exclusive_group(required=True)
    own.add_argument("--sites", nargs="+", metavar="ID", help="pickups and drop-offs, separated by spaces or commas")
    own.add_argument(
        "--file",
        help="a plan.json, or a table or map layer with a `site` column. On an instance with options it may also give "
        "a pickup's `option`, or its `spaces`, `line`, `departures` and `fee`. In a study's results, a row with "
        "a new id and its `lon` and `lat` adds a site",
    )
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--budget", type=float, help="money for the best plan (default: what your list costs)")
    limit.add_argument("--budget-share", type=float, help="or a share of the cost of all candidates")
    limit.add_argument("--count", type=int, help="or the most pickups that it may open")
    parser.add_argument("--yearly-budget", type=float, help="money a year for options (default: what yours cost)")
    add_choice(parser)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for finding the best plan")
    parser.add_argument("--gap", type=float, default=1e-4, help="how close it must be proved (default: 0.0001)")
    parser.add_argument("--threads", type=int, help="default: all cores")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--out", type=Path, help="the comparison, as JSON")


def _with_added_sites(instance: "Instance", folder: Path, listed: "TableFile") -> "Instance":
    """A study's results also hold its roads and timetable, on which a list's own sites get their travel times."""
    from pnr.readers.site_ids import read_added_sites
    from pnr.study.added_sites import market_with, sites_with
    from pnr.study.finished import FinishedStudy
    from pnr.study.publication import SETTINGS

    results = Path(os.path.normpath(folder / ".."))
    if folder.absolute().name != "instance" or not (results / SETTINGS).is_file():
        return instance
    finished = FinishedStudy(results)
    return market_with(finished, sites_with(finished, read_added_sites(listed, instance.sites.site))).instance


def _print(result: "Evaluation", sites: list[str], has_options: bool) -> None:
    for label, plan in (("Your list", result), ("Best plan", result.best)):
        yearly = f" and {plan.yearly_cost:,.10g} a year" if has_options else ""
        say(f"{label}: {len(plan.open)} sites, cost {plan.cost:,.10g}{yearly}, {plan.objective:,.2f} riders")
    for lot in result.lots:
        if lot["pickup"] in sites:
            full = f", turning away {lot['turned_away']:,.2f}" if round(lot["turned_away"], 2) > 0 else ""
            say(f"  {lot['option'] or lot['pickup']}: {lot['riders']:,.2f} riders{full}")
    say("\n".join(result.verdict()))


def run(arguments: argparse.Namespace) -> None:
    from pnr.analysis.evaluation import evaluate
    from pnr.demand.choice import NestedLogit
    from pnr.readers.instance import read_instance
    from pnr.readers.site_ids import read_open_rows, sites_and_designs
    from pnr.settings.inputs import TableFile
    from pnr.support.writing import write_file

    if arguments.out:
        require_writable(arguments.out)
    choice = NestedLogit(arguments.theta, arguments.nest, arguments.wait)
    instance = read_instance(arguments.instance)
    note_other_choice(arguments)
    known = set(instance.sites.site)
    has_options = instance.options is not None
    designs = None
    if arguments.sites:
        words = [[word] if word in known else word.split(",") for word in arguments.sites]
        sites = [site.strip() for parts in words for site in parts if site.strip()]
    else:
        listed = TableFile(file=arguments.file)
        rows = read_open_rows(listed, instance.sites.site, with_designs=has_options)
        if has_options and not known.issuperset(rows.site):
            instance = _with_added_sites(instance, arguments.instance, listed)
        sites, designs = sites_and_designs(rows, instance.sites)
    names = (*BUDGET_KEYS, "yearly_budget", "time_limit", "gap", "threads", "seed")
    given = {name: getattr(arguments, name) for name in names}
    result = evaluate(instance, sites, choice=choice, options=designs, **given)
    if arguments.out:
        write_file(arguments.out, result.to_dict())
    _print(result, sites, has_options)
