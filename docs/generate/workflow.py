"""The page of rules, and the rules' environment."""

import contextlib
import re
import tempfile
import tomllib
from itertools import groupby
from pathlib import Path

from snakemake.api import SnakemakeApi
from snakemake.rules import Rule
from snakemake.settings.types import OutputSettings, ResourceSettings

ROOT = Path(__file__).parents[2]
_NOT_FOR_JOBS = ("snakemake", "flask", "werkzeug", "xstatic")
_INTRO = """# Rules

A study runs the rules that its settings call for. Each declares what it reads and writes in `workflow/rules/`. A job's
result is in `results/<name>/work/<rule>/`, and its log in `results/<name>/logs/<rule>/`. The rules marked "Target", and
`solve`, are those to [ask Snakemake for](../how-to/cluster.md#targets).
"""


def _purpose(rule: Rule) -> str:
    return " ".join((rule.docstring or "").split())


def page() -> str:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), SnakemakeApi(OutputSettings()) as api:
        rules = list(api.workflow(ResourceSettings(cores=1), snakefile=ROOT / "Snakefile")._workflow.rules)
    lines = [_INTRO]
    for purpose, alike in groupby(rules, _purpose):
        lines.append(f"- {', '.join(f'`{rule.name}`' for rule in alike)}: {purpose}")
    return "\n".join(lines) + "\n"


def environment() -> str:
    """Return a conda environment with the versions that the tests rest on. A job needs no Snakemake and no server."""
    pins = dict(re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / "constraints.txt").read_text("utf-8")))
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    names = [re.split(r"[^\w-]", line)[0] for line in needed if not line.startswith(_NOT_FOR_JOBS)]
    opening = (
        "# Written by `make docs`.\nchannels:\n  - conda-forge\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n"
    )
    return opening + "".join(f"      - {name}=={pins[name]}\n" for name in names)
