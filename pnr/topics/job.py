"""A job is a call of a stage that is planned now and made later, in another process.

`job(stage)(...)` is typed as the stage itself, so mypy checks its arguments, and takes the job for the result that it
will have. Planning may pass such a result on, but not look inside it.
"""

import inspect
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, Literal, ParamSpec, TypeVar, cast

from pnr.settings.base import Study

if TYPE_CHECKING:
    from pnr.topics.result import Result

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S", bound=Study)
StageResult = TypeVar("StageResult", bound="Result")
Target = Literal["prepare", "instance", "plans", "sweeps"]


@dataclass(frozen=True)
class Function:
    """A function whose module is imported only when it is needed."""

    module: str
    name: str

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(import_module(self.module), self.name)
        return function

    def call(self, arguments: Mapping[str, Any], threads: int) -> Any:
        """Call it, and give it the `threads` if it takes any."""
        function = self.load()
        extras = {"threads": threads} if "threads" in inspect.signature(function).parameters else {}
        return function(**arguments, **extras)


class Deferred:
    """Stands for a module that planning must not import. Under `TYPE_CHECKING`, import the module itself."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Function:
        if name.startswith("_"):
            raise AttributeError(name)
        return Function(self._module, name)


@dataclass(frozen=True)
class Allowance:
    """A `factor` on the run time that a job's rule asks a cluster for, and the `minutes` that time limits add."""

    factor: float = 1.0
    minutes: float = 0.0


USUAL_TIME = Allowance()
_RECENT_STUDIES = 8


@dataclass(frozen=True)
class Job:
    """A stage and its arguments: settings, plain values and other jobs, in lists, mappings and dataclasses at will."""

    stage: Function
    arguments: Mapping[str, Any]
    label: str = field(default="", compare=False)
    allowance: Allowance = USUAL_TIME

    @property
    def rule(self) -> str:
        """A rule has the name of its stage."""
        return self.stage.name


def job(
    stage: Callable[P, StageResult], label: str = "", allowance: Allowance = USUAL_TIME
) -> Callable[P, StageResult]:
    """Return a function that plans a call of a `Deferred` module's stage. The `label` goes into the job's name.

    A stage's `threads` argument is left out: its rule gives that.
    """

    def planned(**arguments: Any) -> Job:
        return Job(cast(Function, stage), arguments, label, allowance)

    return cast(Callable[P, StageResult], planned)


def once_a_study(planning: Callable[[S], R]) -> Callable[[S], R]:
    """Keep what a function plans for the last few studies. Nearly every job asks again for the same first ones."""
    recent: deque[tuple[S, R]] = deque(maxlen=_RECENT_STUDIES)

    @wraps(planning)
    def kept(study: S) -> R:
        for known, planned in list(recent):
            if known is study:
                return planned
        planned = planning(study)
        recent.append((study, planned))
        return planned

    return kept


@dataclass(frozen=True)
class Variant:
    """Arguments made from other settings than the study's. Jobs that only they need carry their `label`."""

    label: str


def _none(_: object) -> Mapping[Any, Any]:
    return {}


@dataclass(frozen=True)
class Topic(Generic[S, R]):
    """What a topic's `jobs` module offers a study, under the name `TOPIC`.

    Attributes:
        results: Plans its jobs. The function `sections` of its `report` module takes the study and these results.
        targets: The results that each of the workflow's named targets stands for.
        early_files: Published names that need no report, each with the result that holds it under that name.
    """

    results: Callable[[S], R]
    targets: Callable[[R], Mapping[Target, object]] = _none
    early_files: Callable[[R], Mapping[str, "Result"]] = _none
