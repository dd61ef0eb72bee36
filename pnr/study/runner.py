"""Running one job."""

import gc
import logging
import re
import sys
import time
import traceback
from pathlib import Path

from pnr.study.call import Call, unpacked
from pnr.study.readings import record_files
from pnr.support.errors import BAD_INPUT_STATUS, InputError
from pnr.support.hashes import content_hash
from pnr.support.progress import log, show_progress
from pnr.support.record import recording
from pnr.support.writing import write_folder
from pnr.topics.result import forget_fields, open_result, result_files


def _require_unchanged(call: Call) -> None:
    """A result is stored under the hash of its input files, so it must have been made from just those."""
    for name, digest in (call.files or {}).items():
        path = Path(name)
        if not path.is_file() or content_hash(path) != digest:
            raise InputError(
                f"{name}: this has changed since the run began. Run the study again; if it is a download, delete it."
            )


def run_call(data: bytes, threads: int = 1) -> None:
    """Make a packed call, and store the result of a stage."""
    call = unpacked(data, open_result)
    _require_unchanged(call)
    try:
        with recording() as record:
            result = call.function.call(call.arguments, threads)
        _require_unchanged(call)
        if call.output:
            output = Path(call.output)
            write_folder(output, {**result_files(result), **record_files(record, call.arguments, output.parent.parent)})
    finally:
        forget_fields()
        gc.collect(1)


def megabytes(*, peak: bool) -> float | None:
    """Return this process's memory now or at its peak, where Linux records it. `getrusage` would count its parent's."""
    status = Path("/proc/self/status")
    field = "VmHWM" if peak else "VmRSS"
    found = re.search(rf"{field}:\s*(\d+)", status.read_text("utf-8")) if status.exists() else None
    return int(found[1]) * 1024 / 1e6 if found else None


def run_job(call_file: str, log_file: str, threads: int) -> int:
    """Run a job and return its exit status. The message of bad input is kept beside the log for the run's end."""
    problem = Path(log_file).with_suffix(".problem")
    problem.unlink(missing_ok=True)
    started = time.monotonic()
    to_file = logging.FileHandler(log_file, "w", encoding="utf-8")
    show_progress(sys.stderr)
    log.addHandler(to_file)
    try:
        run_call(Path(call_file).read_bytes(), threads)
    except InputError as error:
        log.handlers = [to_file]
        log.error("%s", error)
        problem.write_text(str(error), encoding="utf-8")
        return BAD_INPUT_STATUS
    except Exception:
        log.error("%s", traceback.format_exc())
        return 1
    else:
        peak = megabytes(peak=True)
        memory = f", in a process of up to {peak:,.0f} MB" if peak else ""
        log.info("%s took %.1f s%s.", Path(log_file).parent.name, time.monotonic() - started, memory)
        return 0
    finally:
        log.removeHandler(to_file)
        to_file.close()
