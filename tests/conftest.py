import gc
import os
import shutil
from functools import lru_cache
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from pnr.study import runner
from pnr.support.garbage import collect_seldom
from pnr.support.progress import log
from pnr.topics import result
from tests.studies import ROOT

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LONGEST_FIRST = ["test_docs.py", "workflow", "topics", "location", "explore", "report", "cli"]


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data, known answers and independent checkers."""
    folder = Path(os.environ.get("PNR_SHARED") or ROOT.parent / "shared").resolve()
    if not (folder / "cases").is_dir():
        pytest.skip("needs the reference data in ../shared, or in PNR_SHARED")
    return folder


@pytest.fixture
def mirror(shared, monkeypatch):
    """Let `retrieve` find the case studies' files without a network."""
    monkeypatch.setenv("PNR_DATA_MIRROR", str(shared / "data"))


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(autouse=True)
def _own_log(monkeypatch):
    """A command points the log at its test's captured stream, which is closed by the next test."""
    monkeypatch.setattr(log, "handlers", [])


@pytest.fixture(autouse=True, scope="session")
def _results_read_once():
    """Jobs in this process share the fields that they read. Checking a small instance takes longer than most jobs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(result, "_recent_field", lru_cache(maxsize=128)(result._field))
        patch.setattr(runner, "forget_fields", lambda: None)
        yield


def pytest_configure():
    collect_seldom()


def pytest_collection_finish():
    """Keep the modules and the tests themselves out of every later search for garbage."""
    gc.freeze()


def pytest_collection_modifyitems(items):
    """Start the files that run whole studies first, so that no worker is left with a long one at the end."""

    def turn(item):
        first = Path(item.nodeid.partition("::")[0]).parts[1]
        return LONGEST_FIRST.index(first) if first in LONGEST_FIRST else len(LONGEST_FIRST)

    items.sort(key=turn)


def pytest_make_parametrize_id(val):
    """An archive's bytes hold the time, and all workers must give a test the same name."""
    return "bytes" if isinstance(val, bytes) else None
