"""What every run of the workflow loads and hashes, done once in the process that `forks` copies."""

import gc

import smart_open  # noqa: F401
from snakemake.cli import get_argument_parser

from pnr.study import hooks, published  # noqa: F401
from pnr.study.load import study_from_config
from pnr.study.workflow import Jobs
from pnr.support.garbage import collect_seldom

collect_seldom()
get_argument_parser()
Jobs(study_from_config({}, []))
gc.freeze()
