import re

import pytest

from pnr.jobs import plans
from pnr.jobs.job import in_order
from pnr.jobs.workflow import Jobs
from pnr.settings.load import check_study, read_study
from tests.studies import ROOT, finished, rule_texts, rules_in, small_city, snakemake_command, write_study

STUDIES = sorted((ROOT / "config").glob("*.yaml"))


def test_every_rule_states_its_log_threads_memory_and_run_time():
    rules = rule_texts()
    assert len(rules) > 10
    needed = ("log:", "threads:", r"mem_mb=jobs\.scaled\(", r"runtime=jobs\.(scaled|solving)\(")
    assert [rule.split(":")[0] for rule in rules if not all(re.search(word, rule) for word in needed)] == []


def test_resources_grow_with_the_input_and_double_on_a_retry(tmp_path):
    (tmp_path / "table").write_bytes(bytes(2_000_000))
    amount = Jobs.scaled(100, 10)
    assert [amount(None, [], 1), amount(None, [tmp_path], 1), amount(None, [tmp_path], 3)] == [100, 120, 480]


@pytest.mark.parametrize(
    ("solve", "minutes"),
    [({}, 30), ({"effort": 0.1}, 30), ({"effort": 4}, 120), ({"time_limit": 7200}, 150)],
)
def test_a_solve_asks_for_the_time_that_the_study_gives_it(solve, minutes):
    study = check_study(small_city(solve=solve))
    assert Jobs(study).solving(30)(plans.plan(study), [], 1) == minutes


def test_every_rule_that_solves_allows_for_each_of_its_solves():
    solve = {"time_limit": 6000, "compare": ["search"]}
    city = small_city(solve=solve, evaluate=[{"sites": ["P1"]}], traffic={"feedback": True, "feedback_rounds": 5})
    race = {"name": "a", "counts": [2, 3], "methods": ["arr"], "time_limit": 600}
    rings = {"kind": "ring-cities", "name": "rings", "instances": 4, "races": [race]}
    solving = {rule.split(":")[0] for rule in rule_texts() if "jobs.solving(" in rule}
    minutes = {
        job.rule: jobs.solving(0)(job, [], 1)
        for jobs in (Jobs(check_study(city)), Jobs(check_study(rings)))
        for job in in_order(jobs.report)
        if job.rule in solving
    }
    once = dict.fromkeys(("solve", "solve_variant", "evaluate_list", "compare_method"), 100)
    assert minutes == once | {"order_building": 600, "feed_back_congestion": 500, "race_methods": 80}


@pytest.mark.parametrize(("roads", "local"), [({"format": "generated"}, False), ({"place": "Lyon"}, True)])
def test_roads_from_openstreetmap_are_fetched_off_the_nodes(roads, local):
    # Snakemake takes only True itself for `localrule`.
    assert Jobs(check_study(small_city(roads=roads))).asks_openstreetmap is local


def test_a_job_of_a_study_that_has_since_been_edited_says_so(tmp_path):
    command = snakemake_command(write_study(tmp_path, small_city()), "results/default/work/solve/earlier")
    assert "If it was edited while it ran" in finished(command, tmp_path, status=2)


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_every_study_plans_its_jobs(path, tmp_path):
    assert read_study(path).name == path.stem
    assert {"build_report", "publish"} <= rules_in(finished(snakemake_command(str(path), "--dry-run"), tmp_path))
