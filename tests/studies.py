"""Running studies in tests."""

import contextlib
import json
import re
import subprocess
import sys
from pathlib import Path

import yaml

from pnr.readers.retrieve import retrieve
from pnr.settings.base import Source
from pnr.settings.load import read_yaml
from pnr.settings.tree import found_in
from pnr.study.call import Call, packed, unpacked
from pnr.study.graph import JobGraph, report_job
from pnr.study.load import check_study
from pnr.study.publish import publish
from pnr.study.runner import run_call
from pnr.study.signatures import job_index
from pnr.topics.job import Function, Job
from pnr.topics.result import open_result
from tests.documented_tables import check_tables

ROOT = Path(__file__).resolve().parents[1]
# Settings that leave out the analyses beside the plan, which take most of a small study's time.
PLAN_ONLY = {name: {"enabled": False} for name in ("resilience", "traffic", "operation")}


def config(name, /, **changes):
    """Return the settings of `config/<name>.yaml`, with some top-level keys replaced."""
    return read_yaml(ROOT / "config" / f"{name}.yaml") | changes


def small_city(**changes):
    """Return the settings of a generated city that runs in a few seconds."""
    town = config("town")
    kept = {key: town[key] for key in ("currency", "roads", "trips", "area")}
    return {
        "name": "default",
        **kept,
        "sites": {"pickups": 8, "dropoffs": 3, "cost_spread": 0.3},
        "scenarios": [
            {"name": "normal", "probability": 0.8},
            {"name": "snow", "probability": 0.2, "trip_factor": 0.9, "speeds": [{"factor": 0.7}]},
        ],
        "solve": {"budget": 3_500_000},
        "traffic": {"zones": 12},
        **changes,
    }


def steps_of(settings, last=report_job):
    """Return the steps that `last(study)` needs, in order."""
    return list(JobGraph(last(check_study(settings)), "work").steps.values())


def run_planned(planned, folder, work="work"):
    """Run the jobs in some planned results, and those before them, in this process. Return the results, opened.

    This is far quicker than Snakemake. Paths start from `folder`, and a job whose folder exists there is kept.
    """
    with contextlib.chdir(folder):
        graph = JobGraph(Job(Function("", "test"), {"planned": planned}), work)
        *steps, last = graph.steps.values()
        for step in steps:
            for source in found_in(step.job.arguments, (Job, Source)):
                if isinstance(source, Source) and source.url and not source.local.exists():
                    retrieve(source.url, source.sha256, source.local)
            if not Path(step.folder).exists():
                run_call(packed(Call.of(step), graph))
        return unpacked(packed(Call.of(last), graph), open_result).arguments["planned"]


def results_of(settings, folder, planning):
    """Return what `planning(study)` plans, such as a topic's `results` or one job, once it has run in `folder`."""
    with contextlib.chdir(folder):
        return run_planned(planning(check_study(settings)), ".")


def run_jobs(settings, folder):
    """Run a whole study in `folder`, and return the folder of its report's files."""
    files = results_of(settings, folder, report_job).folder / "files"
    check_tables(files)
    return files


def publish_jobs(settings, folder):
    """Run a whole study in `folder` without Snakemake, and return its published results."""
    with contextlib.chdir(folder):
        study = check_study(settings)
        results = Path("results", study.name)
        report = run_planned(report_job(study), ".", work=f"{results}/work")
        graph = JobGraph(report_job(study), f"{results}/work")
        origin = {"inputs": {}, "code": "", "packages": [], "jobs": job_index(graph, results)}
        publish(results=results, digest=graph.last.digest, report=report, study=study, **origin)
        check_tables(results)
        return results.absolute()


def write_study(folder, settings, name="study.yaml"):
    Path(folder, name).write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
    return name


def study_arguments(study, *options, cores=2, snakefile=ROOT / "Snakefile"):
    return ["--snakefile", str(snakefile), "--cores", str(cores), *options, "--configfile", study]


def snakemake_command(study, *options, **named):
    return [sys.executable, "-m", "snakemake", *study_arguments(study, *options, **named)]


def finished(command, folder, status=0, **options):
    """Run a command, check its exit status, and return all that it printed."""
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == status, done.stdout[-6000:]
    return done.stdout


def rules_in(log):
    """Return the rules that a run of Snakemake started, or would start."""
    return set(re.findall(r"^ *(?:local)?rule (\w+):", log, re.MULTILINE)) - {"all"}


def published(results):
    """Return a study's results by name, less the clock times that a plan holds."""
    kept = [
        path
        for path in results.rglob("*")
        if path.is_file() and not {"work", "logs"} & set(path.relative_to(results).parts)
    ]
    files = {path.relative_to(results).as_posix(): path.read_bytes() for path in kept}
    plans = [name for name in files if name.endswith("plan.json")]
    return files | {name: json.loads(files[name]) | {"seconds": None, "history": None} for name in plans}
