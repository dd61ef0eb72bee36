"""A study that has run, opened from its results folder alone."""

import os
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pnr.settings.base import Source, Study
from pnr.settings.load import read_yaml, validated
from pnr.settings.tree import found_in
from pnr.study.graph import with_results
from pnr.study.load import STUDIES, kind_of
from pnr.study.publication import PROVENANCE, SETTINGS
from pnr.study.signatures import JOB_INDEX, signature, with_sources
from pnr.support.errors import InputError
from pnr.support.jit import all_cores
from pnr.support.release import __version__
from pnr.support.text import read_json
from pnr.topics.job import Job
from pnr.topics.result import open_result

T = TypeVar("T")


class FinishedStudy:
    """The `study` behind a results `folder`, and its jobs' results. The input files need not be there any more."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder. Name a study's results, such as results/default.")
        if not (folder / SETTINGS).is_file():
            inside = sorted(path.parent for pattern in ("*/", "results/*/") for path in folder.glob(pattern + SETTINGS))
            fix = f"Name one study's folder, such as {inside[0]}." if inside else "Run the study to its report first."
            raise InputError(f"{folder}: there is no {SETTINGS}, so these are not a finished study's results. {fix}")
        source = str(folder / SETTINGS)
        content = with_sources(read_yaml(folder / SETTINGS), self._from_here)
        self.study: Study = validated(STUDIES[kind_of(content, source)], content, source, None)
        self._results: dict[str, Any] = {}

    def _from_here(self, source: dict[str, Any]) -> dict[str, Any]:
        """The saved paths start from the results, and downloads lie where the study was run."""
        if Source(**source).is_generated:
            return source
        if source["path"]:
            return source | {"path": os.path.normpath(self.folder / source["path"])}
        download = Path(os.path.normpath(self.folder / "../.."), Source(**source).local)
        return source | {"path": str(download), "url": None} if download.exists() else source

    def file(self, name: str) -> Path:
        """Return the path of a published file or folder, which must be there."""
        if not (path := self.folder / name).exists():
            raise InputError(f"{path}: this is missing. Run the study again, which puts it back.")
        return path

    @cached_property
    def _index(self) -> dict[str, str]:
        path = self.folder / JOB_INDEX
        provenance = self.folder / PROVENANCE
        if not (path.exists() and provenance.exists()):
            return {}
        # Another release may store its results in another form.
        return dict(read_json(path)) if read_json(provenance)["packages"].get("pnr") == __version__ else {}

    def _signature(self, planned: Job) -> str:
        return signature(planned, self.folder, self._signature)

    def _stored(self, name: str) -> Any:
        """Return the result with some signature, or None if `work/`, a mere cache, no longer has it."""
        if name in self._index and (folder := self.folder / "work" / self._index[name]).is_dir():
            return open_result(folder, keep=True)
        return None

    def _run(self, planned: Job, arguments: Mapping[str, Any]) -> Any:
        try:
            return planned.stage.call(arguments, all_cores())
        except (InputError, OSError):
            # Settings may name a file that this stage does not read, so its absence matters only now.
            for source in found_in(planned.arguments, (Job, Source)):
                if isinstance(source, Source) and not source.local.exists():
                    fix = "Put it back, or run the study again."
                    raise InputError(f"{source.local}: the study read this, and it is gone. {fix}") from None
            raise

    def read_ahead(self, planned: object) -> None:
        """Read the results of some jobs into memory, where they are stored."""
        for name in map(self._signature, found_in(planned, Job)):
            if stored := self._results.get(name) or self._stored(name):
                self._results[name] = stored
                for item in fields(stored):
                    getattr(stored, item.name)

    def result(
        self, planned: T, *, instead: tuple[object, object] | None = None, keep: object = None, extend: object = None
    ) -> T:
        """Return a job's stored result. What is not stored is made in memory, and nothing is written.

        Args:
            planned: The job.
            instead: Another job, and a result to put in its place. All that rests on it is made again.
            keep: A job whose result stays the study's own all the same.
            extend: Jobs that are made again from the study's own result, which their stages take as `earlier`.
        """
        made: dict[str, Any] = {}
        changed: set[str] = set()
        if instead:
            replaced = self._signature(next(found_in(instead[0], Job)))
            made[replaced] = instead[1]
            changed.add(replaced)
        for kept in found_in(keep, Job):
            made[self._signature(kept)] = self.result(kept)

        extended = set(map(self._signature, found_in(extend, Job)))

        def is_changed(needed: Job) -> bool:
            name = self._signature(needed)
            return name in changed or (name not in made and any(map(is_changed, found_in(needed.arguments, Job))))

        def run(needed: Job, **more: Any) -> Any:
            return self._run(needed, {**with_results(needed.arguments, result_of), **more})

        def result_of(needed: Job) -> Any:
            name = self._signature(needed)
            if name in made:
                return made[name]
            if changed and is_changed(needed):
                changed.add(name)
                made[name] = run(needed, earlier=self.result(needed)) if name in extended else run(needed)
                return made[name]
            if name not in self._results:
                self._results[name] = self._stored(name) or run(needed)
            return self._results[name]

        result: T = with_results(planned, result_of)
        return result
