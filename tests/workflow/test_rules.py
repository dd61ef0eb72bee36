"""The rules, as Snakemake itself reads them."""

import contextlib
import inspect
from pathlib import Path

import pytest
from snakemake.api import SnakemakeApi
from snakemake.iocontainers import Wildcards
from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings

from pnr.study.load import check_study, read_study
from pnr.study.workflow import Jobs
from tests.studies import ROOT, rules_in, small_city, steps_of, study_arguments, write_study
from tests.workflow.forks import snakemake

STUDIES = sorted((ROOT / "config").glob("*.yaml"))
# With the studies of config/, this one has a job of every rule.
EVERYTHING = small_city(
    solve={"time_limit": 6000, "compare": ["search"]},
    evaluate=[{"sites": ["P1"]}],
    calibration={"share": 0.1},
    traffic={"feedback": True, "feedback_rounds": 5},
    reliability={"budget": 100},
    sweeps=[{"vary": {"operation.seats": [8], "costs.fare": [0]}}],
)


@contextlib.contextmanager
def parsed(settings, folder):
    """Yield the workflow's rules by name, and its jobs."""
    with contextlib.chdir(folder), SnakemakeApi(OutputSettings()) as api:
        workflow = api.workflow(
            ResourceSettings(cores=1), ConfigSettings(config=settings), snakefile=ROOT / "Snakefile"
        )
        yield {rule.name: rule for rule in workflow._workflow.rules}, workflow._workflow.globals["jobs"]


def rule_of(step, rules):
    return rules["solve_alternative" if step.job.rule == "solve" else step.job.rule]


def wildcards(step):
    return Wildcards(fromdict={"job": step.name})


def test_every_rule_states_its_log_environment_memory_and_run_time(tmp_path):
    with parsed(small_city(), tmp_path) as (rules, _):
        working = [rule for rule in rules.values() if not rule.norun]
        assert len(working) > 30
        assert [rule.name for rule in working if not (rule.log and rule.conda_env)] == []
        assert [rule.name for rule in working if not {"mem_mb", "runtime"} <= set(rule.resources)] == []
        assert {rule.name for rule in working if not rule.benchmark} == {"publish_file", "publish_folder"}


@pytest.mark.parametrize("study", [*STUDIES, None], ids=lambda path: path.stem if path else "everything")
def test_every_job_fits_its_stage_and_its_rule_declares_all_that_it_reads(study, tmp_path):
    settings = read_study(study).model_dump(mode="json") if study else EVERYTHING
    assert not study or settings["name"] == study.stem
    with parsed(settings, tmp_path) as (rules, jobs):
        for step in jobs.graph.steps.values():
            inspect.signature(step.job.stage.load()).bind(**step.job.arguments)
            declared = rule_of(step, rules).expand_input(wildcards(step))[0]
            assert set(map(str, declared)) == {*(need.folder for need in step.needs), *step.files}, step.folder


def test_resources_grow_with_the_input_and_double_on_a_retry(tmp_path):
    (tmp_path / "table").write_bytes(bytes(2_000_000))
    amount = Jobs.scaled(100, 10)
    assert [amount(None, [], 1), amount(None, [tmp_path], 1), amount(None, [tmp_path], 3)] == [100, 120, 480]


@pytest.mark.parametrize(
    ("solve", "minutes"),
    [({}, 30), ({"effort": 0.1}, 30), ({"effort": 4}, 120), ({"time_limit": 7200}, 150)],
)
def test_a_solve_asks_for_the_time_that_the_study_gives_it(solve, minutes):
    jobs = Jobs(check_study(small_city(solve=solve)))
    assert jobs.solving(30)(wildcards(jobs.recommended), [], 1) == minutes


def test_every_rule_that_solves_allows_for_each_of_its_solves(tmp_path):
    race = {"name": "a", "counts": [2, 3], "methods": ["arr"], "time_limit": 600}
    minutes = {}
    for settings in (EVERYTHING, {"kind": "ring-cities", "name": "rings", "instances": 4, "races": [race]}):
        with parsed(settings, tmp_path) as (rules, jobs):
            for step in jobs.graph.steps.values():
                if step.job.allowance.minutes:
                    minutes[step.job.rule] = step.job.allowance.minutes
                    asked = rule_of(step, rules).expand_resources(wildcards(step), [], 1)["runtime"]
                    assert asked > minutes[step.job.rule], step.folder
    once = dict.fromkeys(("solve", "solve_variant", "evaluate_list", "compare_method"), 100)
    assert minutes.items() >= (once | {"order_building": 600, "feed_back_congestion": 500, "race_methods": 80}).items()


@pytest.mark.parametrize(("roads", "local"), [({"format": "generated"}, False), ({"place": "Lyon"}, True)])
def test_roads_from_openstreetmap_are_fetched_off_the_nodes(roads, local):
    # Snakemake takes only True itself for `localrule`.
    assert Jobs(check_study(small_city(roads=roads))).asks_openstreetmap is local


def test_a_jobs_name_carries_its_scenario_and_its_swept_values():
    steps = steps_of(small_city(sweeps=[{"vary": {"scenarios.snow.speeds[1].factor": [0.5], "costs.fare": [0, 3]}}]))
    names = {f"{step.job.rule}/{step.name.rpartition('-')[0]}" for step in steps}
    assert {"build_travel_times/snow", "assign_traffic/normal", "solve/budget-3500000-theta-0.1"} <= names
    assert {"build_instance/factor-0.5-fare-3.0", "solve_variant/factor-0.5-fare-3.0"} <= names
    assert any(name.startswith("build_travel_times/snow-factor-0.5") for name in names)


def test_a_job_of_a_study_that_has_since_been_edited_says_so(tmp_path):
    arguments = study_arguments(write_study(tmp_path, small_city()), "results/default/work/solve/earlier")
    assert "If it was edited while it ran" in snakemake(arguments, tmp_path, status=2)


@pytest.mark.parametrize(
    ("target", "last", "absent"),
    [
        ("prepare", "prepare_sites", "build_travel_times"),
        ("instance", "build_instance", "solve"),
        ("solve", "solve", "solve_alternative"),
        ("plans", "solve_alternative", "assign_traffic"),
        ("sweeps", "score_sweep", "assign_traffic"),
        ("report", "publish", "retrieve"),
        ("results/town/plan.json", "solve", "solve_alternative"),
        ("results/town/tables/sites.csv", "publish", "retrieve"),
    ],
)
def test_a_target_runs_that_much_of_the_study(target, last, absent, tmp_path):
    rules = rules_in(snakemake(study_arguments(str(ROOT / "config/town.yaml"), "--dry-run", target), tmp_path))
    assert last in rules
    assert absent not in rules
    assert not Path(tmp_path, "results").exists()
