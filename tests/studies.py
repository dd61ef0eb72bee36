"""Running studies in tests."""

import contextlib
import json
import re
import subprocess
import sys
from pathlib import Path

import yaml

from pnr.jobs.job import in_order, needs, plain
from pnr.jobs.reports import report
from pnr.readers.retrieve import retrieve
from pnr.settings.base import Source
from pnr.settings.load import check_study, read_yaml
from pnr.stages.runner import run_stage

ROOT = Path(__file__).resolve().parents[1]


def config(name, /, **changes):
    """Return the settings of `config/<name>.yaml`, with some top-level keys replaced."""
    return read_yaml(ROOT / "config" / f"{name}.yaml") | changes


def small_city(**changes):
    """Return the settings of a generated city that runs in a few seconds."""
    default = config("default")
    kept = {key: default[key] for key in ("name", "currency", "roads", "trips", "area")}
    return {
        **kept,
        "sites": {"pickups": 8, "dropoffs": 3, "cost_spread": 0.3},
        "scenarios": [
            {"name": "normal", "probability": 0.8},
            {"name": "snow", "probability": 0.2, "trip_factor": 0.9, "speeds": [{"factor": 0.7}]},
        ],
        "solve": {"budget": 3_500_000},
        **changes,
    }


def rule_texts():
    """Return the text of each rule, from its name on."""
    text = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    return re.split(r"^rule ", text, flags=re.MULTILINE)[1:]


def _calls():
    matches = (re.match(r'(?s)(\w+):.*?calling\(\s*"([\w.]+)"', rule) for rule in rule_texts())
    return dict(found.groups() for found in matches if found)


def run_jobs(settings, folder, last=report):
    """Run the job `last(study)` and those before it in this process, and return its folder.

    This is far quicker than Snakemake. Paths start from `folder`, and a job whose folder exists there is kept.
    """
    calls = _calls()
    with contextlib.chdir(folder):
        jobs = in_order(last(check_study(settings)))
        for job in jobs:
            for source in needs(job.arguments):
                if isinstance(source, Source) and source.url and not source.local.exists():
                    retrieve(source.url, source.sha256, source.local)
            if not (output := Path(job.folder("work"))).exists():
                run_stage(calls[job.rule], plain(job.arguments, "work"), output)
    return Path(folder, output)


def write_study(folder, settings, name="study.yaml"):
    Path(folder, name).write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
    return name


def snakemake_command(study, *options, cores=2, snakefile=ROOT / "Snakefile"):
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), "--cores", str(cores), *options]
    return [*command, "--configfile", study]


def finished(command, folder, status=0, **options):
    """Run a command, check its exit status, and return all that it printed."""
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == status, done.stdout[-6000:]
    return done.stdout


def rules_in(log):
    """Return the rules that a run of Snakemake started, or would start."""
    return set(re.findall(r"^(?:local)?rule (\w+):", log, re.MULTILINE)) - {"all"}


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
