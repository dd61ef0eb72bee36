"""How well the forecast holds at lots that it has not seen, in Seattle and in Boston, and what a plan makes of it.

Each region's held-out fits are held toward coefficients from the other region alone, so no count that is scored has
touched its own forecast. Boston's files are looked for beside the other shared data, and it is run as version 3.
"""

import argparse
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, print_table
from pnr.analysis.plans import best_plan
from pnr.demand.forecast import validation
from pnr.demand.forecast.draws import draw_outcomes
from pnr.demand.forecast.fit import Start, prior_of
from pnr.demand.forecast.folding import with_changes
from pnr.demand.forecast.later import OPENED
from pnr.demand.forecast.refit import default_settings, fit_together
from pnr.demand.forecast.result import Calibration, Forecast
from pnr.demand.forecast.validation import error_of
from pnr.demand.market import Market
from pnr.demand.utility import CONSTANT
from pnr.settings.load import read_yaml
from pnr.study.counted import CountedStudy, counted_study
from pnr.study.in_memory import ResultsInMemory
from pnr.study.load import check_study
from pnr.support.jit import all_cores
from pnr.support.progress import Progress
from pnr.tables.instance import Instance
from pnr.topics.behaviour import jobs as behaviour
from pnr.topics.calibration import jobs as calibration
from pnr.topics.calibration.stages import calibrated

Row = dict[str, object]
SHARED = Path(os.environ.get("PNR_SHARED") or ROOT.parent / "shared")
STUDIES = {"Seattle": ROOT / "config/seattle.yaml", "Boston": SHARED / "data/boston/study.yaml"}
OTHER = {"Seattle": "Boston", "Boston": "Seattle"}
YEARS = range(2011, 2020)
# These opened with a railway that the lines of 2010 lack.
ON_LATER_SERVICE = "Angle Lake|Lakewood|South Tacoma"
_HALF = " (second half)"
_AMPLE_ROOM = 0.7


class Region:
    """One study with counts, and the coefficients that its counts alone give."""

    def __init__(self, path: Path) -> None:
        self.results = ResultsInMemory(Progress(path.stem))
        self.path = path
        self.settings = read_yaml(path) | {"version": 3}
        study = check_study(self.settings, str(path), path.parent)
        self.counted: CountedStudy = counted_study(study, self.results)
        self.study = self.counted.study
        self.today, self.evidence = self.counted.lots()
        self.own_fit = fit_together([(self.today, self.evidence)])

    @property
    def forecast(self) -> Forecast:
        """The study's own fit."""
        return self.results.of(calibration.fit(self.study)).forecast

    def planned(self, instance: Instance) -> Instance:
        """Return an instance of the study as its plans see it."""
        fit = self.results.of(calibration.fit(self.study))
        return calibrated(instance, fit, self.study.choice, self.forecast.theta)

    def scores(self, riders: np.ndarray) -> Row:
        """Return how some riders by lot compare with the counts, by station."""
        forecast, count = (pd.Series(self.evidence.members @ np.nan_to_num(by)) for by in (riders, self.evidence.count))
        return {
            "Error": f"{error_of(forecast, count):.0%}",
            "Rank": f"{forecast.corr(count, 'spearman'):.2f}",
            "Total / counted": f"{forecast.sum() / count.sum():.2f}",
        }


def held_out(regions: Mapping[str, Region], seeds: list[int]) -> Iterator[Row]:
    for name, region in regions.items():
        prior = prior_of(region.today, Start(region.today.given, regions[OTHER[name]].own_fit.values[0]))
        for seed in seeds:
            lots = validation.hold_out(
                region.today, region.evidence, prior, sized=True, folds=5, seed=seed, threads=all_cores()
            )
            new, known = (validation.score(lots, spaces_known=is_known) for is_known in (False, True))
            yield {
                "Region": name,
                "Seed": seed,
                "New site": f"{new.error:.1%}",
                "Lot by lot": f"{new.lot_by_lot_error:.1%}",
                "Median count": f"{new.baseline_error:.1%}",
                "Rank": f"{new.rank:.2f}",
                "In range": f"{new.coverage:.0%}",
                "High / low": f"{(lots.high_unknown / lots.low_unknown).median():.0f}",
                "Spaces known": f"{known.error:.1%}",
                "Equally full": f"{known.baseline_error:.1%}",
                "In range, known": f"{known.coverage:.0%}",
            }


def _with_settings(region: Region, settings: Mapping[str, Any]) -> np.ndarray:
    """Return today's riders with no counts at all, under the settings that `pnr refit` writes."""
    instance = region.counted.instance
    values = {**settings["costs"], **settings["costs"]["coefficients"]}
    changes = {name: values[name] - given for name, given in region.today.given.items() if name in values}
    forecasting = instance.coefficients.forecasting.model_copy(update=settings["forecast"])
    instance = with_changes(instance, changes, {}, {})
    instance = replace(instance, coefficients=replace(instance.coefficients, forecasting=forecasting))
    fit = Calibration(settings["choice"]["theta"], 0.0, nest=settings["choice"]["nest"])
    return Market(fit.applied(instance), fit.choice).score().riders.iloc[0][region.today.lots.index].to_numpy()


def carried_over(regions: Mapping[str, Region]) -> Iterator[Row]:
    for name, region in regions.items():
        other = regions[OTHER[name]]
        values = other.own_fit.values[0]
        unlimited = np.full(len(region.evidence.count), np.inf)
        total = np.nansum(region.evidence.count)
        level = region.today.matching_constant(values, total, region.evidence.counted, unlimited)
        riders = region.today.at(values | {CONSTANT: level}).riders()
        yield {"Region": name, "Knows": "its own total, and no spaces", **region.scores(riders)}
        settings = default_settings([(other.today, other.evidence)], other.own_fit)
        yield {"Region": name, "Knows": "its spaces, and no count", **region.scores(_with_settings(region, settings))}


def later_lots(seattle: Region) -> Iterator[Row]:
    later = seattle.forecast.later
    opened = later[(later.change == OPENED) & later.year.isin(YEARS)]
    cases = {"On the service of 2010": opened[~opened.site.str.contains(ON_LATER_SERVICE)], "All": opened}
    for case, lots in cases.items():
        yield {
            "Lots": case,
            "Number": lots.site.nunique(),
            "Counts": len(lots),
            "The plan's forecast": f"{error_of(lots.forecast, lots['count']):.1%}",
            "Equally full": f"{error_of(lots.equally_full, lots['count']):.1%}",
            "Total / counted": f"{lots.forecast.sum() / lots['count'].sum():.2f}",
        }


def _on_the_point_forecast(instance: Instance) -> Instance:
    record = instance.coefficients
    forecasting = record.forecasting.model_copy(update={"expected_use": False})
    return replace(instance, coefficients=replace(record, forecasting=forecasting))


def plans(regions: Mapping[str, Region]) -> Iterator[Row]:
    for name, region in regions.items():
        fit = region.forecast
        expected = region.planned(region.counted.instance)
        errors = fit.errors(expected.coefficients.forecasting)
        cases = {
            "expected use": expected,
            "the point forecast": region.planned(_on_the_point_forecast(region.counted.instance)),
        }
        for case, instance in cases.items():
            plan = best_plan(instance, fit.choice, region.study.solver(), threads=all_cores())
            gains = draw_outcomes(
                expected,
                fit.choice,
                plan.open,
                plan.options,
                errors,
                lambda _, planned, today: planned.expected_riders - today.expected_riders,
                threads=all_cores(),
            )
            new_lots = set(plan.options) - set(Market(instance, fit.choice).score().options)
            riders = pd.DataFrame(plan.riders).max(axis=1)[sorted(new_lots)]
            low, median, high = np.quantile(gains, [0.1, 0.5, 0.9])
            yield {
                "Region": name,
                "Planned on": case,
                "The plan's gain": f"{plan.objective - plan.today:,.0f}",
                "Median of draws": f"{median:,.0f}",
                "Mean": f"{np.mean(gains):,.0f}",
                "80% of draws": f"{low:,.0f} to {high:,.0f}",
                "Fewest riders at a new lot": f"{riders.min():.0f}" if new_lots else "none built",
            }


def _today_by_station(region: Region, sites: pd.DataFrame, folder: Path) -> pd.Series:
    """Return today's riders, with no counts, under another list of sites."""
    file = folder / f"{len(sites)}.csv"
    sites.to_csv(file, index=False)
    settings = region.settings | {"calibration": None}
    settings["sites"] = settings["sites"] | {"lists": [{"file": str(file), "existing": True}]}
    study = check_study(settings, str(region.path), region.path.parent)
    built = region.results.of(calibration.instance(study))
    riders = Market(built.instance, built.logit(study.choice)).score().riders.iloc[0]
    return riders.groupby(riders.index.str.removesuffix(_HALF)).sum()


def stations(regions: Mapping[str, Region]) -> Iterator[Row]:
    boston = regions["Boston"]
    lots = pd.read_csv(boston.path.with_name("lots.csv"))
    half = lots.assign(spaces=lots.spaces // 2)
    halves = pd.concat([lots.assign(spaces=lots.spaces - half.spaces), half.assign(site=lots.site + _HALF)])
    with TemporaryDirectory() as folder:
        whole, split = (_today_by_station(boston, sites, Path(folder)) for sites in (lots, halves))
    yield {"Case": "Each of Boston's lots listed as two halves", "Riders that move": f"{error_of(split, whole):.2%}"}

    seattle = regions["Seattle"]
    fit = seattle.forecast
    market = Market(seattle.planned(seattle.counted.instance), fit.choice)
    roomy = fit.lots.index[fit.lots["count"] < _AMPLE_ROOM * fit.lots.capacity]
    options = market.instance.offered.dropna(subset="parcels")
    largest = options[options.pickup.isin(roomy)].sort_values("spaces").groupby("pickup").option.last()
    gain = market.score(options=largest.to_dict()).expected_riders - market.score().expected_riders
    yield {"Case": f"Candidates beside {len(largest)} of Seattle's lots with room", "Riders that move": f"{gain:.2f}"}


def behaviours(regions: Mapping[str, Region]) -> Iterator[Row]:
    for name, region in regions.items():
        checks = region.results.of(behaviour.results(region.study)).checks
        yield {"Region": name, **{check: f"{value:.2f}" for check, value in checks.to_numpy()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 1, 2], help="each deals the stations into folds")
    seeds = parser.parse_args().seeds
    if not STUDIES["Boston"].exists():
        print(f"The forecast's benchmark is left out: {STUDIES['Boston']} is not there. Set PNR_SHARED.")
        return
    regions = {name: Region(path) for name, path in STUDIES.items()}
    print_table("Held-out stations, five folds", held_out(regions, seeds))
    print_table("With the other region's coefficients", carried_over(regions))
    print_table(f"Seattle's lots that opened in {YEARS[0]} to {YEARS[-1]}", later_lots(regions["Seattle"]))
    print_table("The gain in riders, and that of fresh draws", plans(regions))
    print_table("Lots side by side", stations(regions))
    print_table("Checks that need no counts, with the drives between all zones", behaviours(regions))
    print("\nThe defaults:", default_settings([(region.today, region.evidence) for region in regions.values()]))


if __name__ == "__main__":
    main()
