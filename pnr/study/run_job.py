"""The script that every rule starts: `run_job.py CALL LOG THREADS`.

It hands the job to a worker of this run if there are any, and else runs it. With `--work MODULE...` it is a worker.
It imports the package only when it needs it, since imports take longer than most jobs.
"""

import json
import os
import sys
from importlib import import_module, util
from multiprocessing.connection import Client
from pathlib import Path

WORKERS_AT = "PNR_WORKERS_AT"
# A process seldom gives memory back, so a worker that is still this large after a job makes way for a new one.
_RETIRING_MB = 700


def _import_own_package() -> None:
    """Import the pnr that planned the job, whichever one this Python would find."""
    spec = util.spec_from_file_location("pnr", Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules["pnr"] = util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pnr"])
    from pnr.support.garbage import collect_seldom

    collect_seldom()


def _work(modules: list[str]) -> None:
    """Import some modules ahead, then take a job a line until the run ends."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    _import_own_package()
    from pnr.study.runner import megabytes, run_job

    for module in modules:
        import_module(module)
    for line in sys.stdin:
        status = run_job(*json.loads(line))
        retires = status != 0 or (megabytes(peak=False) or 0) > _RETIRING_MB
        print(json.dumps([status, retires]), file=replies, flush=True)


def _run(call_file: str, log_file: str, threads: int) -> int:
    if WORKERS_AT in os.environ:
        address, key = json.loads(os.environ[WORKERS_AT])
        with Client(address, authkey=bytes.fromhex(key)) as workers:
            workers.send([call_file, log_file, threads])
            return int(workers.recv())
    _import_own_package()
    from pnr.study.runner import run_job

    return run_job(call_file, log_file, threads)


def main(arguments: list[str]) -> int:
    try:
        if arguments[0] == "--work":
            _work(arguments[1:])
            return 0
        call_file, log_file, threads = arguments
        return _run(call_file, log_file, int(threads))
    except (KeyboardInterrupt, EOFError, ConnectionError):
        # The run was stopped, and Snakemake says so.
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
