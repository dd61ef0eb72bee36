from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pnr.network.city.effect import traffic_effect
from pnr.network.equilibrium import equilibrate
from pnr.readers.network import read_network
from pnr.report.page import report_files
from pnr.study.load import check_study
from pnr.topics.city import jobs as city
from pnr.topics.solve import jobs as plans
from pnr.topics.traffic import jobs as traffic
from pnr.topics.traffic.report import sections
from pnr.topics.traffic.stages import city_in
from tests.studies import results_of, small_city

SOLVE = {"budget": 3_500_000, "method": "search", "effort": 0.05}
CITY = small_city(traffic={"zones": 30}, solve=SOLVE)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("traffic")


def normal_scenario(settings, work):
    return results_of(settings, work, lambda study: traffic.assigned(study)["normal"])


def test_the_plan_takes_cars_off_the_roads(work):
    job = normal_scenario(CITY, work)
    totals, lots = job.tables["totals"].set_index("plan"), job.tables["lots"]
    assert totals.riders["without"] == totals.shuttle_km["without"] == 0
    assert totals.car_km["with"] < totals.car_km["without"] and totals.gap.max() <= 1e-6
    assert lots.cars.sum() == pytest.approx(totals.riders["with"]) and (lots.cars <= lots.spaces + 0.01).all()
    assert job.tables["lines"].frequency.between(4, 20).all()


def test_the_published_network_has_all_trips_and_gives_the_same_flows(work):
    job = normal_scenario(CITY, work)
    network, lines = read_network(job.folder / "network"), job.tables["lines"].set_index("line")
    records = results_of(CITY, work, city.trips).demand.records
    assert network.trips.trips.sum() * 2 == pytest.approx(records.trips[records.origin != records.destination].sum())
    tastes = {"theta": job.theta, "constants": job.constants}

    def riders_and_cost(frequency):
        state = equilibrate(network, **tastes, built=network.lots.link, frequency=frequency, threads=1)
        return state.mode_trips["park_and_ride"] * 2, state.social_cost

    chosen = lines.frequency.to_dict()
    riders, cost = riders_and_cost(chosen)
    assert riders == pytest.approx(job.tables["totals"].riders[1], rel=1e-3)
    assert cost < riders_and_cost({line: frequency + 1 for line, frequency in chosen.items()})[1]


def test_on_empty_roads_riders_and_kilometres_are_the_location_models(work):
    """With the plan's own wait, no zones and room for all, only the light congestion is left to differ."""
    fixed = {"zones": 500, "min_frequency": 6, "max_frequency": 6, "other_cars_per_trip": 0}
    settings = CITY | {"traffic": fixed, "sizing": {"enabled": False}, "costs": {"wait_minutes": 5, "per_km": 0}}
    totals = normal_scenario(settings, work).tables["totals"].set_index("plan")
    riders = results_of(settings, work, plans.recommended).routes.query("scenario == 'normal'")
    assert totals.riders["with"] == pytest.approx(riders.riders.sum(), rel=0.01)
    car = results_of(settings, work, lambda study: city.travel_times(study, study.scenarios[0])).legs["car"]
    car = car.merge(results_of(settings, work, city.trips).demand.records)
    assert totals.car_km["without"] == pytest.approx(car.trips @ car.km, rel=0.01)
    assert totals.car_hours["without"] == pytest.approx(car.trips @ car.minutes / 60, rel=0.01)


@pytest.fixture(scope="module")
def scenario(work):
    planned = results_of(CITY, work, traffic.planned_city)
    return city_in(planned, results_of(CITY, work, traffic.road_scenarios)["normal"], planned.plan.plan)


def test_a_plan_that_builds_nothing_changes_nothing(scenario):
    tables = traffic_effect(replace(scenario, open=[]), threads=1).tables
    assert np.allclose(tables["roads"]["with"], tables["roads"].without) and tables["lines"].empty


def test_a_scenario_with_no_trips_or_no_roads_has_no_traffic(scenario):
    nobody = replace(scenario.instance, trips=scenario.instance.trips.assign(trips=0.0))
    assert traffic_effect(replace(scenario, instance=nobody, trip_factor=0), threads=1) is None
    closed = replace(scenario.roads, links=scenario.roads.links.assign(drive=False))
    assert traffic_effect(replace(scenario, roads=closed), threads=1) is None


def test_an_existing_lot_on_a_timetabled_line_is_used_without_the_plan(scenario):
    pickup = scenario.spaces.idxmax()
    existing = (scenario.sites.site == pickup) | (scenario.sites.role == "dropoff")
    lines = pd.DataFrame({"line": ["tram"], "runs_per_hour": 24, "run_minutes": 600})
    today = replace(
        scenario,
        sites=scenario.sites.assign(existing=existing, spaces=12.0),
        legs={"ride": scenario.legs["ride"].assign(line="tram"), "lines": lines},
    )
    tables = traffic_effect(today, threads=1).tables
    assert tables["totals"].riders[0] == pytest.approx(12, abs=0.01) and tables["totals"].shuttle_km.sum() == 0
    assert tables["lines"][["line", "today", "frequency"]].to_numpy().tolist() == [["tram", 12, 12]]


def page_of(settings, work):
    """Return the files of a report that has the sections on traffic alone."""
    return report_files("Traffic", list(sections(check_study(settings), results_of(settings, work, traffic.results))))


def test_congestion_feeds_back_and_reaches_the_report(work):
    sites = CITY["sites"] | {"pickups": 20}
    settings = CITY | {"sites": sites, "traffic": {"zones": 20, "feedback": True, "other_cars_per_trip": 20}}
    files = page_of(settings, work)
    last = files["tables/feedback.csv"].iloc[-1]
    assert last.opened == last.closed == ""
    free_flow = results_of(settings, work, plans.recommended).plan
    congested = files["plan_congested.json"]
    assert last.riders > last.recommended_riders != pytest.approx(free_flow.objective, rel=1e-3)
    assert congested["objective"] == pytest.approx(last.riders)
    assert set(congested["open"]) != set(free_flow.open)
    assert "At congested times the plan adds" in files["report.html"]
    assert files["tables/traffic.csv"].scenario.tolist() == ["normal", "snow"]
    assert {"figures/traffic_change.svg", "tables/frequencies.csv", "network/links.parquet"} <= set(files)


def test_a_study_with_no_trips_on_roads_says_so():
    (section,) = sections(check_study(CITY), traffic.Results(None, {}, None))
    assert "Congestion is not worked out" in section.blocks[0]


def test_no_job_when_switched_off():
    planned = traffic.results(check_study(CITY | {"traffic": {"enabled": False, "feedback": True}}))
    assert (planned.assigned, planned.feedback) == ({}, None)
