"""A list adds a site to a finished study: here a calibrated region with transit lines and merged zones."""

import json
import shutil

import pandas as pd
import pytest

from pnr.cli.main import main
from pnr.topics.own_plans import jobs as own_plans
from tests.regions import write_region
from tests.studies import PLAN_ONLY, publish_jobs, results_of


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("region")


@pytest.fixture(scope="module")
def settings(folder):
    settings = write_region(folder)
    return settings | {
        **PLAN_ONLY,
        "appraisal": {"enabled": False},
        "merging": {"origins": 16, "destinations": 8, "corrected": True},
        "calibration": {"share": 0.01},
        "solve": settings["solve"] | {"method": "search", "effort": 0.05},
    }


@pytest.fixture(scope="module")
def results(settings, folder):
    return publish_jobs(settings, folder)


@pytest.fixture(scope="module")
def listed(results, folder):
    """A list with a lot at the very place of one of the study's candidates."""
    sites = pd.read_parquet(results / "instance/sites.parquet").set_index("site")
    plan = json.loads((results / "plan.json").read_text())
    twin = next(site for site in plan["open"] if not sites.existing[site])
    row = {"site": "Mine", "spaces": 90, "fee": 1.5, "lon": sites.lon[twin], "lat": sites.lat[twin]}
    pd.DataFrame([row]).to_csv(folder / "mine.csv", index=False)
    pd.DataFrame([{"site": twin, "spaces": 90, "fee": 1.5}]).to_csv(folder / "twin.csv", index=False)
    return folder / "mine.csv"


def evaluate(results, listed, out):
    plan = json.loads((results / "plan.json").read_text())
    choice = ["--theta", repr(plan["theta"]), "--nest", repr(plan["nest"]), "--gap", "0.99"]
    status = main(["evaluate", str(results / "instance"), "--file", str(listed), *choice, "--out", str(out)])
    return json.loads(out.read_text()) if status == 0 else status


def test_an_added_site_draws_what_a_candidate_at_its_place_does_and_what_a_study_finds(
    settings, results, listed, folder
):
    own = evaluate(results, listed, folder / "mine.json")
    twin = evaluate(results, folder / "twin.csv", folder / "twin.json")
    assert next(lot["riders"] for lot in own["lots"] if lot["pickup"] == "Mine") > 1
    assert own["objective"] == pytest.approx(twin["objective"], rel=1e-6)

    study = settings | {"evaluate": [{"table": {"file": str(listed)}}]}
    scored = results_of(study, folder, lambda study: own_plans.results(study).lists[0]).evaluation
    assert (scored.objective, scored.cost) == pytest.approx((own["objective"], own["cost"]), rel=1e-9)


def test_results_that_have_moved_need_no_input_files(results, listed, folder, tmp_path):
    expected = evaluate(results, listed, tmp_path / "here.json")["objective"]
    moved = shutil.copytree(results, tmp_path / "elsewhere")
    assert evaluate(moved, listed, tmp_path / "moved.json")["objective"] == pytest.approx(expected, rel=1e-9)


def test_without_the_cache_the_inputs_are_read_again_and_must_be_as_they_were(
    results, listed, folder, tmp_path, capsys
):
    expected = evaluate(results, listed, tmp_path / "cached.json")["objective"]
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns("work"))
    bare = copy / results.relative_to(folder)
    assert evaluate(bare, listed, tmp_path / "bare.json")["objective"] == pytest.approx(expected, rel=1e-6)

    homes = copy / "homes.in"
    homes.write_text(homes.read_text().replace(": ", ": 1"))
    assert evaluate(bare, listed, tmp_path / "changed.json") == 2
    assert "have changed since this study ran" in capsys.readouterr().err
    homes.unlink()
    assert evaluate(bare, listed, tmp_path / "gone.json") == 2
    assert "homes.in: the study read this, and it is gone" in capsys.readouterr().err


def test_an_unknown_site_with_no_place_is_refused(results, tmp_path, capsys):
    (tmp_path / "list.csv").write_text("site,spaces\nMine,50\n")
    assert evaluate(results, tmp_path / "list.csv", tmp_path / "out.json") == 2
    assert "To add it, give its lon and lat" in capsys.readouterr().err
