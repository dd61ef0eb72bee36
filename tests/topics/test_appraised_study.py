"""What a study's first screen and tables say of whether its plan pays."""

import json

import pandas as pd
import pytest

from pnr.study.load import check_study
from pnr.topics.recommendation import jobs as recommendation
from pnr.topics.recommendation.city_plan import recommended
from pnr.topics.recommendation.unspent import unspent
from tests.city.towns import written
from tests.studies import PLAN_ONLY, results_of, run_jobs
from tests.topics.test_versions import two_lots


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The studies share their first jobs."""
    return tmp_path_factory.mktemp("appraised")


def run(folder, objective, cost_of_a_site):
    settings = two_lots(folder, version=2, traffic={"enabled": False}, sizing={"enabled": False})
    settings["sites"]["dropoff_cost"] = cost_of_a_site
    settings |= {"lines": {"departures": [4]}, "solve": {"budget": 3 * cost_of_a_site + 6e5, "objective": objective}}
    settings |= {"operation": {"enabled": False, "shuttle_hour_cost": 5}, "spaces": {"upkeep": 10}}
    files = run_jobs(settings, folder)
    plan = json.loads((files / "plan.json").read_text())
    return files, plan, pd.read_csv(files / "tables/appraisal.csv").set_index("item")


def test_the_report_says_when_no_plan_pays_and_that_theta_is_assumed(folder):
    files, plan, appraisal = run(folder, "expected", 1e8)
    page = (files / "report.html").read_text()
    in_order = ["Build 2 lots", "It does not pay", "no plan found within its limits pays", 'id="map"']
    places = [page.index(words) for words in (*in_order, "No plan within a budget of 300,600,000 pays")]
    assert places == sorted(places)
    assert page.count("does not pay") == 1
    assert page.rindex("Is it worth it?") < page.index("This verdict leans on θ") < page.index("Net present value")
    assert appraisal.value.capital == pytest.approx(plan["cost"])
    assert appraisal.value.net_benefit < 0 == appraisal.best_paying_plan.net_benefit


def test_a_study_of_the_net_benefit_builds_nothing_when_nothing_pays(folder):
    files, plan, appraisal = run(folder, "net-benefit", 1e8)
    assert (plan["open"], plan["objective"], appraisal.value.net_benefit) == ([], 0, 0)
    assert (files / "summary.txt").read_text().startswith("Build nothing")


def test_the_plan_that_pays_best_is_the_one_that_a_study_of_the_net_benefit_recommends(folder):
    files, _, beside = run(folder, "expected", 1000)
    _, plan, own = run(folder, "net-benefit", 1000)
    assert plan["objective"] > 0
    assert plan["objective"] == pytest.approx(own.value.net_benefit) == beside.best_paying_plan.net_benefit
    by_budget = pd.read_csv(files / "tables/net_benefit_by_budget.csv")
    assert by_budget.limit.tolist() == [201_000, 402_000, 603_000]
    assert by_budget.best_net_benefit.is_monotonic_increasing
    assert (by_budget.best_net_benefit >= by_budget.net_benefit - 1e-6).all()
    assert (by_budget.capital <= by_budget.limit).all()
    assert (files / "figures/net_benefit_by_budget.svg").exists()


def test_the_first_screen_warns_of_new_lots_side_by_side(folder):
    settings = two_lots(folder, version=2, solve={"count": 3}, appraisal={"enabled": False}, **PLAN_ONLY)
    twins = written(folder, "twins.csv", "site,lon,lat\nLeft,4.75,45\nRight,4.751,45\nFar,4.70,45\n")
    settings["sites"]["lists"] = [{"file": twins}]
    summary = (run_jobs(settings, folder) / "summary.txt").read_text()
    assert summary.startswith("Build 3 lots")
    assert "2 new lots lie within 500 m" in summary


def test_the_first_screen_warns_of_an_existing_lot_that_has_no_service_today(folder):
    settings = two_lots(folder, version=2, solve={"budget": 5e6}, appraisal={"enabled": False}, **PLAN_ONLY)
    lots = written(folder, "unserved.csv", "site,lon,lat,existing,spaces\nOld,4.75,45,yes,50\n")
    settings["sites"]["lists"] = [{"file": lots}]
    assert "gives no riders today to Old" in (run_jobs(settings, folder) / "summary.txt").read_text()


@pytest.mark.parametrize(
    ("sizes", "max_spaces", "budget", "is_coarse"),
    [([2, 200], 200, 30_000, True), ([2], 2, 30_000, False), ([2], 2, 20_000, True)],
    ids=["a full lot's next size is too large", "the land is full", "a second lot's smallest size is too large"],
)
def test_unspent_money_is_put_down_to_coarse_sizes_only_where_they_may_be_the_cause(
    folder, sizes, max_spaces, budget, is_coarse
):
    settings = two_lots(folder, version=2, solve={"budget": budget}, appraisal={"enabled": False}, **PLAN_ONLY)
    settings["sites"]["lists"] = [{"file": written(folder, "land.csv", "site,lon,lat,cost\nA,4.75,45,0\nB,4.7,45,0\n")}]
    settings |= {"operation": {"enabled": False, "shuttle_cost": 0}, "sizing": {"enabled": False}}
    settings["spaces"] = {"sizes": sizes, "max_spaces": max_spaces, "surface_cost": 6000}
    best = recommended(check_study(settings), results_of(settings, folder, recommendation.results))
    (said,) = unspent(best)
    assert ("too coarse" in said) == is_coarse
