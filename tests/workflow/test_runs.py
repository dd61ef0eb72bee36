"""The workflow as people run it: through Snakemake, again and again in one folder."""

import json
import os
import shutil
import signal
import sys
import time

import pytest

from tests.documented_tables import check_tables
from tests.studies import (
    ROOT,
    finished,
    published,
    rules_in,
    small_city,
    snakemake_command,
    study_arguments,
    write_study,
)
from tests.workflow.forks import completed, snakemake, started

BEFORE_SOLVING = {"prepare_roads", "prepare_trips", "prepare_sites", "build_travel_times", "build_instance"}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    finished(snakemake_command(write_study(folder, small_city())), folder)
    check_tables(folder / "results/default")
    return folder


@pytest.fixture
def done(first_run, tmp_path):
    """A copy of a folder in which the study has run."""
    return shutil.copytree(first_run, tmp_path / "done")


def would_run(folder, study="study.yaml"):
    return rules_in(snakemake(study_arguments(study, "--dry-run"), folder))


def test_results_hold_what_is_needed_to_repeat_them(done):
    files = published(done / "results/default")
    assert {"report.html", "sites.geojson", "plan.gpkg", "instance/trips.parquet", "tables/sites.csv"} <= set(files)
    provenance = json.loads(files["provenance.json"])
    assert provenance["seed"] == 0
    assert {"python", "numba", "highspy", "pnr"} <= set(provenance["packages"])
    assert would_run(done, "results/default/settings.yaml") == set()


def test_an_independent_checker_agrees_with_the_plan(first_run, shared):
    command = [
        sys.executable,
        shared / "tools/check_plan.py",
        "instance",
        "plan.json",
        "--theta",
        "0.1",
        "--nest",
        "0.5",
    ]
    checked = json.loads(finished(command, first_run / "results/default"))
    plan = published(first_run / "results/default")["plan.json"]
    assert plan["objective"] == pytest.approx(checked["objective"], rel=1e-9)
    assert plan["cost"] == checked["cost"] <= 3_500_000


def test_a_plan_asked_for_alone_comes_with_its_instance_and_takes_an_outdated_report_away(done):
    study = write_study(done, small_city(solve={"budget": 2_500_000}))
    assert rules_in(snakemake(study_arguments(study, "results/default/plan.json"), done)) == {"solve", "publish_file"}
    files = published(done / "results/default")
    assert files["plan.json"]["budget"] == 2_500_000
    assert {name.partition("/")[0] for name in files} == {"plan.json", "instance"}


def test_a_second_run_does_nothing(done):
    assert "Nothing to be done" in snakemake(study_arguments("study.yaml"), done)


def test_a_new_budget_reruns_no_earlier_stage(done):
    rules = would_run(done, write_study(done, small_city(solve={"budget": 5_000_000})))
    assert {"solve", "build_report"} <= rules
    assert not rules & BEFORE_SOLVING


def test_an_edit_to_the_solver_reruns_the_solves(done, tmp_path):
    for name in ("pnr", "workflow", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / "edited" / name)
    snakefile = shutil.copy(ROOT / "Snakefile", tmp_path / "edited")
    # A fork has imported pnr already, so it takes a new process to import the copy.
    dry_run = snakemake_command("study.yaml", "--dry-run", snakefile=snakefile)
    assert rules_in(finished(dry_run, done)) == set()
    with (tmp_path / "edited/pnr/location/search.py").open("a") as source:
        source.write("# an edit\n")
    rules = rules_in(finished(dry_run, done))
    assert "solve" in rules
    assert not rules & BEFORE_SOLVING


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"solve": {"budget": 10}}, "budget 10 is too small for any route"),
        ({"solve": {"budjet": 10}}, 'solve.budjet: this key is unknown. Did you mean "budget"?'),
    ],
)
def test_a_failed_run_says_why_and_leaves_the_results_whole(done, change, message):
    before = published(done / "results/default")
    failed = completed(study_arguments(write_study(done, small_city(**change))), done)
    assert failed.returncode == 2
    assert message in failed.stderr.splitlines()[-1]
    assert "Traceback" not in failed.stderr
    assert published(done / "results/default") == before


def stamps(folder):
    return {
        path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file() and ".partial" not in str(path)
    }


def kill_during(rule, arguments, folder):
    """Start a run, and SIGKILL all of it once a job of `rule` has opened its log."""
    run = started(arguments, folder)
    while not list(folder.glob(f"results/other/logs/{rule}/*.log")):
        assert run.is_alive()
        time.sleep(0.02)
    os.killpg(run.pid, signal.SIGKILL)
    run.join()


def test_a_second_study_killed_thrice_on_one_core_ends_the_same_and_spares_the_first(done):
    first, other = done / "results/default", done / "results/other"
    untouched = stamps(first)
    arguments = study_arguments(write_study(done, small_city(name="other", title="default"), "other.yaml"), cores=1)
    for rule in ("build_travel_times", "solve", "build_report"):
        kill_during(rule, arguments, done)
        assert not (other / "report.html").exists()
    kept = {path: stamp for rule in (*BEFORE_SOLVING, "solve") for path, stamp in stamps(other / "work" / rule).items()}
    assert rules_in(snakemake(arguments, done)) == {"build_report", "publish"}
    assert kept.items() <= stamps(other).items()
    assert published(other) | {"settings.yaml": ""} == published(first) | {"settings.yaml": ""}
    assert stamps(first) == untouched


def test_another_snakefile_imports_the_workflow_as_a_module(done):
    (done / "Snakefile").write_text(
        "import pnr\n\n"
        "module park_and_ride:\n    snakefile: pnr.SNAKEFILE\n    config: config['park_and_ride']\n\n"
        "use rule * from park_and_ride as pnr_*\n\n"
        "rule mine:\n    input: rules.pnr_all.input\n    output: 'mine.html'\n    shell: 'cp {input} {output}'\n"
    )
    study = write_study(done, {"park_and_ride": small_city(title="Imported")}, "outer.yaml")
    log = snakemake(study_arguments(study, "mine.html", snakefile=done / "Snakefile"), done)
    assert "pnr_build_report" in rules_in(log)
    assert "<h1>Imported</h1>" in (done / "mine.html").read_text()
