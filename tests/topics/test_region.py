"""Studies with no destination area, or with several."""

import numpy as np
import pandas as pd
import pytest

from pnr.city.region.zones import NOT_SERVED
from pnr.city.trips import ENDS_OUTSIDE, IN_STUDY, STARTS_INSIDE
from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.study.load import check_study
from pnr.support.errors import InputError
from pnr.topics.calibration import jobs as calibration
from pnr.topics.city import jobs as city
from pnr.topics.region import jobs as region
from tests.regions import CORNER, write_region
from tests.studies import results_of, run_jobs

MERGED = {"merging": {"origins": 24, "destinations": 12}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("region")


@pytest.fixture(scope="module")
def settings(folder):
    return write_region(folder)


def scored_lots(settings, folder):
    return results_of(settings, folder, region.results).scores[-1].lots.set_index("pickup")


def assert_same_riders(lots):
    for case in ("today", "plan"):
        np.testing.assert_allclose(lots[f"full_{case}"], lots[f"merged_{case}"], rtol=1e-3, atol=1e-3)
    assert lots.merged_plan.sum() > lots.merged_today.sum() > 0


def test_with_nothing_merged_the_product_form_gives_the_solvers_riders(settings, folder):
    snow = {"name": "snow", "probability": 0.5, "trip_factor": 0.9, "speeds": [{"factor": 0.6}], "suspend": "B2a"}
    assert_same_riders(scored_lots(settings | {"scenarios": [{"name": "dry", "probability": 0.5}, snow]}, folder))


def test_a_models_own_matrices_and_trips(settings, folder):
    zones = pd.DataFrame({"zone": range(1, 65), "x": np.repeat(range(8), 8), "y": np.tile(range(8), 8)})
    blocks = np.abs(zones[["x", "y"]].to_numpy()[:, None] - zones[["x", "y"]].to_numpy()).sum(axis=2)
    files = {}
    for name, values in {"car": 3 * blocks + 1, "ride": 2 * blocks + 5, "trips": 9 / (1 + blocks)}.items():
        pd.DataFrame(values, zones.zone, zones.zone).to_csv(folder / f"{name}.csv")
        files[name] = {"file": str(folder / f"{name}.csv")}
    own = settings | {"transit": None, "trips": files.pop("trips"), "matrices": files}
    assert_same_riders(scored_lots(own, folder))


def test_merged_zones_keep_every_trip_and_the_report_gives_the_difference(settings, folder):
    files = run_jobs(settings | MERGED, folder)
    account = pd.read_csv(files / "tables/trip_account.csv").set_index("fate").trips_normal
    starting = sum(float(line.split(":")[1]) for line in (folder / "homes.in").read_text().splitlines()[2:])
    assert account["all trips"] == pytest.approx(starting, rel=1e-5)
    assert account[NOT_SERVED] > 0
    trips = pd.read_parquet(files / "instance/trips.parquet")
    assert (trips.origin.nunique(), trips.destination.nunique()) == (24, 12)
    totals = pd.read_csv(files / "tables/full_zones.csv").set_index("case")
    assert 0 < abs(totals.difference["With the plan"]) < 0.1
    assert "The plan on all zones" in (files / "report.html").read_text()


def difference_on_all_zones(lots):
    today, planned = (lots[[f"full_{case}", f"merged_{case}"]].sum().to_numpy() for case in ("today", "plan"))
    return np.abs([np.divide(*riders) - 1 for riders in (today, planned - today)])


@pytest.mark.parametrize("version", [2, 3])
def test_corrected_merged_zones_give_todays_riders_and_the_gain_of_all_zones(tmp_path, version):
    study = write_region(tmp_path, side=14, seed=version) | {"version": version}
    plain, corrected = (
        difference_on_all_zones(
            scored_lots(study | {"merging": {"origins": 40, "destinations": 16, "corrected": is_corrected}}, tmp_path)
        )
        for is_corrected in (False, True)
    )
    assert corrected.max() < 0.03 < plain.max()


def test_counted_lots_meet_their_counts_on_all_zones(settings, folder):
    counts = pd.Series([9.0, 31, 12, 55, 14, 20, 70, 41], [f"L{number}" for number in range(8)], name="riders")
    counts.rename_axis("site").to_csv(folder / "counts.csv")
    counted = {"version": 3, "calibration": {"counts": {"file": str(folder / "counts.csv")}, "folds": 2}}
    lots = scored_lots(settings | MERGED | counted, folder).loc[counts.index]
    np.testing.assert_allclose(lots.merged_today, counts, rtol=1e-3)
    np.testing.assert_allclose(lots.full_today, counts, rtol=0.03)
    fit = results_of(settings | MERGED | counted, folder, calibration.fit)
    assert fit.notes
    assert list(fit.notes) == list(fit.calibration.notes)


def test_a_sweep_that_merges_other_zones_corrects_them_afresh(settings, folder):
    study = settings | {"merging": MERGED["merging"] | {"corrected": True}}
    other = study | {"transit": settings["transit"] | {"walk_m": 700}}

    def riders(planning):
        return Market(results_of(other, folder, planning).instance, NestedLogit(0.1, 0.5)).score().expected_riders

    with_the_first_fit = riders(lambda checked: calibration.instance(checked, calibration.fit(check_study(study))))
    assert with_the_first_fit == pytest.approx(riders(calibration.instance), rel=1e-9)


def test_a_zones_parking_price_reaches_the_car(settings, folder):
    free = settings | {"zones": settings["zones"] | {"parking": None}, "costs": {"parking_fee": 0}}
    priced, unpriced = (
        results_of(study, folder, city.uncalibrated_instance).instance.trips.set_index(["destination", "origin"])
        for study in (settings, free)
    )
    added = (priced.car_minutes - unpriced.car_minutes).groupby("destination").mean()
    assert added[added > 0.01].to_dict() == pytest.approx({"to 21": 8 * 60 / 12, "to 34": 8 * 60 / 12})


def test_a_trip_from_one_area_to_another_counts(settings, folder):
    def box(west, south):
        corner = np.add(CORNER, [1200 * west - 600, 1200 * south - 600]).tolist()
        return {"box": [*corner, corner[0] + 1200, corner[1] + 2400]}

    records = results_of(settings | {"area": [box(2, 4), box(4, 1)]}, folder, city.trips).demand.records
    fate = records.set_index(["origin", "destination"]).fate
    assert set(records.destination[records.fate == IN_STUDY]) == {"21", "22", "34", "35"}
    assert [fate["21", "34"], fate["21", "22"], fate["21", "1"]] == [IN_STUDY, STARTS_INSIDE, ENDS_OUTSIDE]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transit": None}, "area: this is missing, and shuttles need one"),
        ({"sites": {"dropoffs": 3}}, "with no area, people get off at any stop"),
        ({"area": {"centre": [0, 0], "radius_m": 1}} | MERGED, "merged only in a study with no area"),
    ],
)
def test_settings_that_do_not_fit_a_region(settings, changes, message):
    with pytest.raises(InputError, match=message):
        check_study(settings | changes)
