"""An earlier commit of pnr, as the peer of a benchmark."""

import argparse
import subprocess
import tarfile
from pathlib import Path

from benchmarks.harness import ROOT

FIRST_RELEASE = "5b489db"
LAST_RELEASE = "cfda9ae"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--commit", default=LAST_RELEASE, help=f"default: {LAST_RELEASE}")
    parser.add_argument("--tree", type=Path, help="a folder that holds that commit already")


def tree_of(options: argparse.Namespace, scratch: str) -> Path:
    """Return the folder with the earlier commit's files, which is in `scratch` unless the user gave one."""
    if options.tree:
        return Path(options.tree).absolute()
    archive = Path(scratch, "earlier.tar")
    subprocess.run(["git", "archive", "--output", archive, options.commit], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(Path(scratch, "earlier"), filter="data")
    return Path(scratch, "earlier")
