"""Snakemake's own ways to steer a workflow: modules, several config files and path variables."""

import sys

import pytest

from tests.studies import finished, rules_in, small_city, study_arguments, write_study
from tests.workflow.forks import snakemake

MODULE = """
module park_and_ride:
    snakefile: pnr.SNAKEFILE
    config: {"name": "inner", "solve": {"budget": 5000000}}

use rule * from park_and_ride as pnr_*
"""


def planned(folder, snakefile, *targets):
    (folder / "Snakefile").write_text("import pnr\n" + snakefile)
    return snakemake([*targets, "--dry-run"], folder)


def test_an_outer_workflows_own_config_is_not_taken_for_the_study(tmp_path):
    (tmp_path / "config.yaml").write_text("year: 2026\nname: outer\n")
    log = planned(tmp_path, 'configfile: "config.yaml"\n' + MODULE, "results/inner/plan.json")
    assert "results/inner/work/solve/budget-5000000-" in log


def test_an_outer_workflow_keeps_its_default_target(tmp_path):
    own = 'rule all:\n    input: "mine.txt"\n\nrule mine:\n    output: "mine.txt"\n    shell: "touch {output}"\n'
    assert rules_in(planned(tmp_path, own + MODULE)) == {"mine"}


@pytest.mark.parametrize("through_pnr", [False, True])
def test_a_later_config_file_overrides_and_its_paths_start_from_its_own_folder(tmp_path, through_pnr):
    sites = {"lists": [{"file": "sites.csv"}]}
    for name, settings in {"base": small_city(sites=sites), "variant": {"name": "variant", "sites": sites}}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "sites.csv").write_text("site,lon,lat\n")
        write_study(tmp_path / name, settings)
    if through_pnr:
        command = [sys.executable, "-m", "pnr", "run", "base/study.yaml", "--dry-run", "--snakemake", "--configfile"]
        log = finished([*command, "variant/study.yaml"], tmp_path)
    else:
        log = snakemake([*study_arguments("base/study.yaml", "--dry-run"), "variant/study.yaml"], tmp_path)
    assert "results/variant/report.html" in log
    assert "variant/sites.csv" in log
    assert "base/sites.csv" not in log


def test_the_path_variable_of_results_moves_them(tmp_path):
    study = write_study(tmp_path, small_city(pathvars={"results": "elsewhere"}))
    log = snakemake(study_arguments(study, "--dry-run"), tmp_path)
    assert "elsewhere/default/report.html" in log
    assert "results/default" not in log
