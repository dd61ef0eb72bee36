"""Processes that stay for a whole local run, so that its jobs do not each import the models and load the kernels."""

import json
import os
import secrets
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Connection, Listener
from threading import Event, Lock, Thread
from typing import Any

from pnr.study import run_job

# A job's threads are its own, so the libraries' matrix products get one each.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_WAITING_JOBS = 128


class _Worker:
    """It ends when its standard input closes, and so with the run, however that ends."""

    def __init__(self, modules: Sequence[str] = ()) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", run_job.__file__, "--work", *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),
        )

    def run(self, request: list[Any]) -> tuple[int, bool]:
        """Return a job's exit status, and whether this worker should take no other."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):
            print(json.dumps(request), file=self.process.stdin, flush=True)
            if reply := self.process.stdout.readline():
                status, retires = json.loads(reply)
                return status, retires
        print(f"The job's process ended with status {self.process.wait()}. It may lack memory.", file=sys.stderr)
        return 1, True

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError):
            self.process.communicate()


class Workers:
    """Takes jobs from `run_job` on a private socket or named pipe, and starts a worker whenever none is idle."""

    def __init__(self) -> None:
        key = secrets.token_bytes()
        self._listener = Listener(authkey=key, backlog=_WAITING_JOBS)
        self._idle: list[_Worker] = []
        self._lock = Lock()
        os.environ[run_job.WORKERS_AT] = json.dumps([self._listener.address, key.hex()])
        Thread(target=self._accept, daemon=True).start()

    def start_ahead(self, modules: Sequence[str]) -> None:
        """Start a worker, which imports some modules while it waits."""
        self._idle.append(_Worker(modules))

    def close(self) -> None:
        del os.environ[run_job.WORKERS_AT]
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def _accept(self) -> None:
        while True:
            with suppress(AuthenticationError, EOFError, ConnectionError):
                Thread(target=self._serve, args=[self._listener.accept()], daemon=True).start()

    def _serve(self, job: Connection) -> None:
        with suppress(EOFError, OSError):
            request = job.recv()
            with self._lock:
                worker = self._idle.pop() if self._idle else _Worker()
            finished = Event()
            Thread(target=_end_with, args=[job, worker, finished], daemon=True).start()
            status, retires = worker.run(request)
            finished.set()
            if retires:
                worker.stop()
            else:
                with self._lock:
                    self._idle.append(worker)
            job.send(status)


def _end_with(job: Connection, worker: _Worker, finished: Event) -> None:
    """Stop a worker whose job is cancelled."""
    with suppress(EOFError, OSError):
        job.recv()
    if not finished.is_set():
        worker.process.kill()
