"""Snakemake's command line, run in a fork of a process that has imported it. Imports are most of a short run."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

from snakemake.cli import main

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "tests.workflow.preloaded"])


def _run(arguments, folder, environment, stdout, stderr):
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for stream, path in ((sys.stdout, stdout), (sys.stderr, stderr)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream.fileno())
    sys.argv = ["snakemake", *arguments]
    main()


def started(arguments, folder, stdout=os.devnull, stderr=os.devnull):
    """Start Snakemake in a process group of its own, and return its process."""
    process = _FORKS.Process(target=_run, args=(arguments, folder, dict(os.environ), stdout, stderr))
    process.start()
    return process


def completed(arguments, folder):
    """Run Snakemake, and return what `subprocess.run` would."""
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = started(arguments, folder, *outputs)
        process.join()
        return CompletedProcess(arguments, process.exitcode, *(path.read_text("utf-8") for path in outputs))


def snakemake(arguments, folder, status=0):
    """Run Snakemake, check its exit status, and return all that it printed."""
    done = completed(arguments, folder)
    printed = done.stdout + done.stderr
    assert done.returncode == status, printed[-6000:]
    return printed
