import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from tests.studies import finished, published, small_city, snakemake_command, write_study
from tests.workflow.slurm import PATH, PROGRAMS, running_slurm


@pytest.mark.cluster
def test_a_study_through_slurm_gives_the_local_results(tmp_path):
    missing = [name for name in PROGRAMS if not shutil.which(name, path=PATH)]
    assert not missing, "install SLURM and MUNGE, on Debian with: apt-get install slurm-wlm munge"
    local, remote = tmp_path / "local", tmp_path / "Études à distance"
    for folder in (local, remote):
        folder.mkdir()
        settings = small_city(name="ma démo", solve={"budget": 3_500_000, "budgets": [2_000_000]})
        settings["sweeps"] = [{"vary": {"choice.nest": [0.3, 0.4, 0.6, 0.7]}}]
        study = write_study(folder, settings, "mon étude.yaml")
    finished(snakemake_command(study), local)
    command = [Path(sys.executable).with_name("pnr"), "run", study, "--profile", "slurm", "--snakemake"]
    command += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]
    # A socket's path must be short, which pytest's folders are not.
    with tempfile.TemporaryDirectory() as home, running_slurm(Path(home)) as env:
        # An empty cache makes jobs that start together compile the same kernels.
        finished(command, remote, env=env | {"PNR_CACHE_DIR": home}, timeout=1500)
        jobs = Path(home, "jobs.txt").read_text().splitlines()
    # Seven variants are one submission, and three analyses another.
    assert len(jobs) == 13
    assert all("JobState=COMPLETED" in job for job in jobs)
    assert published(remote / "results/ma démo") == published(local / "results/ma démo")
