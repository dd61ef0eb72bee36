"""What differs between the two versions of a city study."""

import json

import pytest

from pnr.support.errors import InputError
from pnr.topics.solve.jobs import recommended
from tests.city.towns import model_study, written
from tests.studies import results_of, run_jobs

OFF = {"enabled": False}


def two_lots(folder, **changes):
    """The lot that suits travellers best has 3 spaces, and the other 400."""
    lots = written(folder, "lots.csv", "site,lon,lat,spaces,cost\nSmall,4.75,45,3,100\nLarge,4.70,45,400,100\n")
    sites = {"lists": [{"file": lots}], "dropoffs": 1, "dropoff_cost": 0}
    trips = {"file": written(folder, "many.csv", "origin,destination,trips\n01,03,100\n02,03,200\n")}
    quick = {"resilience": OFF, "operation": OFF, "solve": {"count": 1, "effort": 0.02}}
    return model_study(folder, sites=sites, trips=trips, costs={"parking_fee": 6}, **quick) | changes


def test_version_1_keeps_its_plan_and_warns_that_the_lot_is_too_small(tmp_path):
    files = run_jobs(two_lots(tmp_path), tmp_path)
    assert json.loads((files / "plan.json").read_text())["open"] == ["Small", "D1"]
    page = (files / "report.html").read_text()
    assert page.index("Small holds only 3 cars") < page.index('id="map"')
    assert sorted(path.stem for path in (files / "instance").iterdir()) == [
        *("access", "coefficients", "egress", "format", "ride", "scenarios", "sites", "trips")
    ]


def test_version_2_builds_the_lot_that_holds_its_riders(tmp_path):
    files = run_jobs(two_lots(tmp_path, version=2), tmp_path)
    plan = json.loads((files / "plan.json").read_text())
    assert plan["open"] == ["Large", "D1"]
    assert plan["objective"] > 3.3


def test_a_budget_that_buys_nothing_is_refused_or_gives_todays_plan(tmp_path):
    with pytest.raises(InputError, match="solve: budget 50 is too small for any route"):
        results_of(two_lots(tmp_path, version=2, solve={"budget": 50}), tmp_path, recommended)
    today = written(tmp_path, "today.csv", "site,role,lon,lat,spaces\nOld,pickup,4.75,45,3\nEnd,dropoff,4.8,45,\n")
    sites = {"lists": [{"file": today, "existing": True}], "pickups": 0}
    files = run_jobs(two_lots(tmp_path, version=2, solve={"budget": 50, "effort": 0.02}, sites=sites), tmp_path)
    assert json.loads((files / "plan.json").read_text())["options"] == {"Old": "Old: today"}
    assert "Build nothing" in (files / "report.html").read_text()


def test_any_version_can_have_service_on_demand(tmp_path):
    files = run_jobs(two_lots(tmp_path, version=2, service="on-demand"), tmp_path)
    assert json.loads((files / "plan.json").read_text())["version"] == 1
    assert json.loads((files / "instance/format.json").read_text())["version"] == 1
