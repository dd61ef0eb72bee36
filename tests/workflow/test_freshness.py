"""Results follow the content of inputs and settings, whatever the dates say and whatever Snakemake remembers."""

import hashlib
import json
import os
import shutil
import sys
import time
import zipfile

import pytest

from tests.documented_tables import check_tables
from tests.studies import finished, published, rules_in, study_arguments, write_study
from tests.workflow.forks import snakemake

LOTS = "lot,utility,min_capacity,max_capacity\na,1.0,100,{}\nb,0.5,100,3000\n"
STUDY = {
    "kind": "lots",
    "name": "two",
    "lots": {"file": "lots.csv"},
    "model": {"demand": 4000, "congestion": 2.5, "exponent": 0.5, "information": 2.5},
    "simulation": {"enabled": False},
    "by_count": [],
}
YEAR = 365 * 86_400


def run(folder, *options, status=0):
    return snakemake(study_arguments("study.yaml", *options, cores=1), folder, status)


def sizes(folder):
    return json.loads((folder / "results/two/sizes.json").read_text())


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    (folder / "lots.csv").write_text(LOTS.format(3000))
    write_study(folder, STUDY)
    run(folder)
    check_tables(folder / "results/two")
    return folder


@pytest.fixture
def done(first_run, tmp_path):
    """A copy of a finished study that has lost its hidden files."""
    return shutil.copytree(first_run, tmp_path / "done", ignore=shutil.ignore_patterns(".snakemake"))


def test_a_touched_file_reruns_nothing(done):
    (done / "lots.csv").touch()
    assert "Nothing to be done" in run(done)


@pytest.mark.parametrize("age", [5 * YEAR, -YEAR], ids=["older", "in the future"])
def test_a_replaced_file_is_read_whatever_its_date(done, age):
    before = sizes(done)
    (done / "lots.csv").write_text(LOTS.format(1200))
    os.utime(done / "lots.csv", (time.time() - age,) * 2)
    run(done)
    assert sizes(done)["capacity"]["a"] <= 1200 < before["capacity"]["a"]
    provenance = json.loads((done / "results/two/provenance.json").read_text())
    assert provenance["inputs"] == {"lots.csv": hashlib.sha256(LOTS.format(1200).encode()).hexdigest()}


def test_going_back_to_earlier_settings_publishes_their_results_again(done):
    before = published(done / "results/two")
    write_study(done, STUDY | {"model": STUDY["model"] | {"demand": 1000}})
    run(done)
    assert sizes(done)["demand"] == 1000
    shutil.rmtree(done / ".snakemake")
    write_study(done, STUDY)
    assert rules_in(run(done, "results/two/report.html")) == {"publish"}
    assert published(done / "results/two") == before


def test_deleted_results_come_back_and_snakemake_can_delete_them_all_but_no_file_of_the_users(done):
    results = done / "results/two"
    (results / "tables/mine.csv").write_text("mine")
    before = published(results)
    (results / "tables/lots.csv").unlink()
    assert rules_in(run(done)) == {"publish"}
    assert published(results) == before
    run(done, "--delete-all-output")
    assert published(results) == {"tables/mine.csv": b"mine"}


def test_a_file_that_the_study_does_not_make_is_refused_by_name(done):
    assert 'Did you mean "tables/lots.csv"?' in run(done, "results/two/tables/lost.csv", status=2)


def test_snakemakes_own_report_and_benchmarks_and_the_index_of_jobs(first_run):
    run(first_run, "--report", "all.zip")
    assert any(name.endswith("lots.svg") for name in zipfile.ZipFile(first_run / "all.zip").namelist())
    (benchmark,) = first_run.glob("results/two/logs/size_lots/*.tsv")
    assert benchmark.read_text().startswith("s\t")
    index = (first_run / "results/two/work/index.csv").read_text()
    assert f"size_lots,{benchmark.stem}," in index
    assert '""demand"": 4000' in index


def test_pnr_run_ends_with_the_recommendation_and_the_reports_path(done):
    said = finished([sys.executable, "-m", "pnr", "run", "study.yaml"], done).splitlines()
    assert said[-2].startswith("Open 2 lots")
    assert said[-1] == f"Report: {os.path.join('results', 'two', 'report.html')}"  # noqa: PTH118


def test_at_a_terminal_there_is_one_bar_and_the_rest_is_in_the_log(done):
    pty = pytest.importorskip("pty")
    (done / "results/two/sizes.json").unlink()
    spawn = f"import {pty.__name__}, sys; pty.spawn([sys.executable, '-m', 'pnr', 'run', 'study.yaml'])"
    shown = finished([sys.executable, "-c", spawn], done, input="")
    assert "/2 jobs" in shown
    assert "localrule" not in shown
    assert "Report: results/two/report.html" in shown
    assert "localrule publish:" in (done / "results/two/logs/snakemake.log").read_text()
