"""What a stage returns: a dataclass, which is stored as a folder and read back one field at a time.

A table is a Parquet file, and a matrix a NumPy one. A dataclass, or a list or mapping of tables or dataclasses, is a
subfolder. A field with a `Codec` is stored as that says. All other fields share `facts.json`.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, lru_cache
from importlib import import_module
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, dataclass_transform, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

# File names and their content, as `write_folder` takes them.
Files = Mapping[str, object]
T = TypeVar("T")
_FACTS = "facts.json"
_TYPE = "result.json"


@dataclass(frozen=True)
class Codec:
    """How to store a field, given with `Annotated`: as one file with a `suffix`, or else as a folder of files."""

    write: Callable[[Any], Any]
    read: Callable[[Path], Any]
    suffix: str = ""


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False, field_specifiers=(field,))
def result(cls: type[T]) -> type[T]:
    """Make a subclass of `Result` a dataclass."""
    return dataclass(frozen=True, eq=False, kw_only=True, repr=False)(cls)


@result
class Result:
    """A stage's result. The report lists every result's `notes` on what was assumed or repaired."""

    notes: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        """Where it is stored. Two jobs with one folder are the same job."""
        raise AttributeError("This result is not stored.")

    def stored_files(self, name: str) -> dict[str, Path]:
        """Return the files of a field that is stored as a folder, for publishing them as they are."""
        return {f"{name}/{path.name}": path for path in sorted((self.folder / name).iterdir())}


def inside(folder: str, files: Files) -> dict[str, object]:
    """Return the files, moved into a subfolder."""
    return {f"{folder}/{name}": content for name, content in files.items()}


@cache
def _kinds(cls: type) -> dict[str, Any]:
    """Return the type of each field, less any `| None`."""
    hints = get_type_hints(cls, include_extras=True)
    kinds = {}
    for item in fields(cls):
        kind = hints[item.name]
        options = [option for option in get_args(kind) if option is not NoneType]
        is_optional = get_origin(kind) in (Union, UnionType) and len(options) == 1
        kinds[item.name] = options[0] if is_optional else kind
    return kinds


@cache
def _codec(kind: Any) -> Codec | None:
    """Return how a type is stored, or None if it goes among the facts."""
    origin = get_origin(kind)
    if origin is Annotated:
        return next((extra for extra in get_args(kind) if isinstance(extra, Codec)), None)
    if kind is pd.DataFrame:
        return Codec(lambda table: table, pd.read_parquet, ".parquet")
    if kind is np.ndarray:
        return Codec(lambda matrix: matrix, lambda path: np.load(path, mmap_mode="r"), ".npy")
    if isinstance(kind, type) and is_dataclass(kind):
        return Codec(lambda value: _files(_fields_of(value), _kinds(kind)), lambda folder: _whole(kind, folder))
    if origin in (list, dict) and _codec(get_args(kind)[-1]):
        return _collection(get_args(kind)[-1], is_list=origin is list)
    return None


def _collection(kind: Any, is_list: bool) -> Codec:
    def write(items: Any) -> Files:
        named = {str(place): item for place, item in enumerate(items)} if is_list else items
        return _files(named, dict.fromkeys(named, kind)) | {"order.json": list(named)}

    def read(folder: Path) -> Any:
        named = {name: _field(folder, name, kind) for name in read_stored_json(folder / "order.json")}
        return list(named.values()) if is_list else named

    return Codec(write, read)


def _fields_of(value: Any) -> dict[str, Any]:
    return {item.name: getattr(value, item.name) for item in fields(value)}


def _files(values: Mapping[str, Any], kinds: Mapping[str, Any]) -> dict[str, object]:
    files: dict[str, object] = {}
    facts = {}
    for name, value in values.items():
        codec = _codec(kinds[name])
        if codec is None or value is None:
            facts[name] = value
        elif codec.suffix:
            files[name + codec.suffix] = codec.write(value)
        else:
            files |= inside(name, codec.write(value))
    return files | {_FACTS: facts}


def read_stored_json(path: Path) -> Any:
    """Return what a JSON file of pnr's own holds."""
    return json.loads(path.read_text(encoding="utf-8"))


def _field(folder: Path, name: str, kind: Any) -> Any:
    codec = _codec(kind)
    if codec and (path := folder / (name + codec.suffix)).exists():
        return codec.read(path)
    fact = read_stored_json(folder / _FACTS)[name]
    return tuple(fact) if get_origin(kind) is tuple and fact is not None else fact


def _whole(cls: type, folder: Path) -> Any:
    return cls(**{name: _field(folder, name, kind) for name, kind in _kinds(cls).items()})


def result_files(value: Result) -> Files:
    """Return the files of a result's folder."""
    cls: type = type(value)
    return _files(_fields_of(value), _kinds(cls)) | {_TYPE: [cls.__module__, cls.__qualname__]}


# A sweep holds hundreds of results, so only the fields that were read last stay in memory.
_recent_field = lru_cache(maxsize=8)(_field)


def forget_fields() -> None:
    """Free the fields that were read, once a job is over."""
    _recent_field.cache_clear()


@cache
def _stored_class(cls: type) -> type:
    def reader(name: str, kind: Any) -> property:
        def read(stored: Result) -> Any:
            value = vars(stored)["read_field"](stored.folder, name, kind)
            return value.copy(deep=False) if isinstance(value, pd.DataFrame) else value

        return property(read)

    readers = {name: reader(name, kind) for name, kind in _kinds(cls).items()}
    return type(cls.__name__, (cls,), {**readers, "folder": property(lambda stored: vars(stored)["folder"])})


def open_result(folder: Path, *, keep: bool = False) -> Any:
    """Return the result in a job's folder. Each field is read when it is asked for, and must not be changed.

    With `keep`, a field that has been read stays in memory for as long as the result does.
    """
    module, name = read_stored_json(folder / _TYPE)
    stored: Result = object.__new__(_stored_class(getattr(import_module(module), name)))
    vars(stored)["folder"] = folder.absolute()
    vars(stored)["read_field"] = cache(_field) if keep else _recent_field
    return stored
