"""Whole studies through Snakemake on two cores, from an empty folder. Name them, or take those of `config/`.

The default study and Seattle also run as an earlier commit has them, under that commit and under this one.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import earlier
from benchmarks.harness import ROOT, print_table

_COMPARED = ("default", "seattle")


class Run(NamedTuple):
    """`peak_mb` is the sum over all of a run's processes."""

    results: Path
    seconds: float
    cpu_seconds: float
    peak_mb: float

    def columns(self) -> dict[str, object]:
        return {
            "Jobs": len(list(self.results.glob("work/*/*"))),
            "Seconds": f"{self.seconds:.0f}",
            "CPU seconds": f"{self.cpu_seconds:.0f}",
            "Peak MB": f"{self.peak_mb:,.0f}",
        }


def run_study(config: Path, folder: Path, tree: Path = ROOT) -> Run:
    """Run a study in a `folder`, with the package and the workflow of a `tree`."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(tree / "Snakefile"), "--cores", "2"]
    path = os.pathsep.join([str(tree), *os.environ.get("PYTHONPATH", "").split(os.pathsep)])
    folder.mkdir(parents=True, exist_ok=True)
    started = time.perf_counter()
    peak = 0
    cpu_seconds: dict[int, float] = {}
    with tempfile.TemporaryFile("w+") as log:
        run = psutil.Popen(
            [*command, "--configfile", str(config)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": path},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        while run.poll() is None:
            memory = 0
            with suppress(psutil.Error):
                for process in (run, *run.children(recursive=True)):
                    with suppress(psutil.Error):
                        memory += process.memory_info().rss
                        cpu_seconds[process.pid] = sum(process.cpu_times()[:2])
            peak = max(peak, memory)
            time.sleep(0.2)
        if run.returncode:
            log.seek(0)
            sys.exit(log.read())
    results = max(folder.glob("results/*/report.html"), key=os.path.getmtime).parent
    return Run(results, time.perf_counter() - started, sum(cpu_seconds.values()), peak / 2**20)


def _rows(names: list[str], options: argparse.Namespace, scratch: str) -> Iterator[dict[str, object]]:
    trees = {"now": ROOT, options.commit: earlier.tree_of(options, scratch)}
    for name in names:
        cases = [(options.commit, options.commit), (options.commit, "now")] if name in _COMPARED else []
        for written, code in (*cases, ("now", "now")):
            config = trees[written] / "config" / f"{name}.yaml"
            # A first run compiles the kernels.
            for _ in range(1 if options.warm else 2):
                with tempfile.TemporaryDirectory() as folder:
                    columns = run_study(config, Path(folder), trees[code]).columns()
            yield {"Study": f"`{name}`", "As written": written, "Run by": code, **columns}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--warm", action="store_true", help="the kernels are compiled already, so run each once")
    earlier.add_arguments(parser)
    options = parser.parse_args()
    studies = sorted(path.stem for path in (ROOT / "config").glob("*.yaml"))
    # The full-scale studies take days of a cluster.
    names = options.names or [name for name in studies if not name.endswith("-full")]
    with tempfile.TemporaryDirectory() as scratch:
        print_table("Whole studies", _rows(names, options, scratch))


if __name__ == "__main__":
    main()
