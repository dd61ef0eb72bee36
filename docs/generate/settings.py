"""The pages of settings, the defaults by version, and the schema."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import models_json_schema
from pydantic_core import to_jsonable_python

from docs.generate.main_settings import MAIN, PARTS_OF_MAIN
from pnr.settings.base import Source
from pnr.settings.inputs import TableFile
from pnr.settings.load import model_in
from pnr.settings.versions import DEFAULTS, NEWEST
from pnr.study.load import STUDIES
from pnr.topics import TOPICS

_INTRO = """# All settings

A study is one YAML file, whose `kind` is one of {kinds}. Start with
[the main settings](main-settings.md), which are in bold here. The rest are **advanced**.

A heading is a path of keys: `roads.classes` is the key `classes` under `roads`. Brackets give a key's choices or type,
and its default in [version {newest}](versions.md). `config/schema.json` adds each number's range, and lets an editor
complete keys.
"""
_MAIN_INTRO = """# Main settings

A city study seldom needs more than these. [The rest](settings.md) are advanced. `solve.budget` means `budget` under
`solve`. What a traveller pays is for one trip, one way. The default prices are assumptions: give your own.
"""
_SHARED: dict[type[BaseModel], str] = {TableFile: "A table", Source: "A file"}
_TYPES = {"string": "text", "integer": "integer", "number": "number", "boolean": "boolean", "object": "mapping"}
# A field mostly restates its class. What it can add is a condition, a default or another key.
_ADDS_TO_CLASS = re.compile(r"`|if absent|^(Needed|With|Turns on|Applied)")


def schema() -> dict[str, Any]:
    names, found = models_json_schema([(STUDIES[kind], "validation") for kind in TOPICS], title="pnr study")
    # A file may be given as its path alone, and a list of names as one name.
    for model in found["$defs"].values():
        for field in model.get("properties", {}).values():
            if field.get("items") == {"type": "string"}:
                field["type"] = ["array", "string"]
    found["$defs"]["Source"]["type"] = ["object", "string"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "anyOf": list(names.values()), **found}


class _Place(NamedTuple):
    """Where a class of settings is first met."""

    model: type[BaseModel]
    kind: str
    path: str
    field: FieldInfo | None = None

    def path_of(self, key: str) -> str:
        return f"{self.path}.{key}".lstrip(".")

    @property
    def about(self) -> str:
        """The class's description, and what its field adds to that."""
        about = " ".join((self.model.__doc__ or "").split())
        if self.field is None:
            return about
        sentences = re.split(r"(?<!al\.)(?<=\.) ", " ".join((self.field.description or "").split()))
        added = filter(_ADDS_TO_CLASS.search, sentences)
        shape = {list: "A list.", dict: "A mapping by name."}.get(get_origin(self.field.annotation))
        return " ".join(filter(None, [about, *added, shape, self.field.is_required() and "Required."]))

    @property
    def heading(self) -> str:
        if self.model in _SHARED:
            return _SHARED[self.model]
        if not self.path:
            return f"Kind `{self.kind}`"
        return f"`{self.path}`" if self.kind == "city" else f"`{self.path}` in `{self.kind}`"

    @property
    def anchor(self) -> str:
        return self.heading.lower().replace("`", "").replace(".", "").replace(" ", "-")

    @property
    def link(self) -> str:
        return f"[{self.heading.lower() if self.model in _SHARED else f'`{self.path or self.kind}`'}](#{self.anchor})"


def _places(place: _Place, met: set[type[BaseModel]]) -> Iterator[_Place]:
    """Yield a place, and those under it that have not been `met`."""
    yield place
    inner = {}
    for name, field in place.model.model_fields.items():
        if (model := model_in(field.annotation)) and model not in met:
            met.add(model)
            inner[model] = _Place(model, place.kind, place.path_of(field.alias or name), field)
    for child in inner.values():
        yield from _places(child, met)


def _type(field: dict[str, Any], links: dict[str, str]) -> str:
    if "$ref" in field:
        return links[field["$ref"]]
    if "anyOf" in field:
        return " or ".join(dict.fromkeys(_type(one, links) for one in field["anyOf"] if one.get("type") != "null"))
    if "enum" in field or "const" in field:
        return ", ".join(dict.fromkeys(f"`{value}`" for value in field.get("enum", [field.get("const")])))
    if "prefixItems" in field:
        return f"list of {len(field['prefixItems'])}"
    if "items" in field:
        item = _type(field["items"], links)
        return "list" if item in _TYPES.values() else f"list of {item}"
    return _TYPES.get(field.get("type", ""), "any")


def _shown(value: Any) -> str:
    if value in (None, [], {}, ""):
        return ""
    return f"`{json.dumps(to_jsonable_python(value), ensure_ascii=False)}`".replace(".0`", "`")


def _own_default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if model_in(field.annotation) else _shown(field.get_default(call_default_factory=True))


def _changed_by(version: int) -> dict[str, Any]:
    """Return the defaults that a version sets, by dotted path."""
    changed: dict[str, Any] = {}
    for section, keys in DEFAULTS[version].items():
        if isinstance(keys, dict):
            changed |= {f"{section}.{key}": value for key, value in keys.items()}
        else:
            changed[section] = keys
    return changed


def _city_default(path: str, version: int = NEWEST) -> str:
    for earlier in range(version, 0, -1):
        if path in (changed := _changed_by(earlier)):
            return _shown(changed[path])
    *sections, key = path.split(".")
    model: Any = STUDIES["city"]
    for section in sections:
        model = model_in(model.model_fields[section].annotation)
    return _own_default(model.model_fields[key])


def _entries(place: _Place, described: dict[str, Any], links: dict[str, str]) -> dict[str, str]:
    """Return the type, the default and the meaning of each key of a place."""
    versioned = {path for version in DEFAULTS for path in _changed_by(version)} if place.kind == "city" else set()
    entries = {}
    for name, field in place.model.model_fields.items():
        key = field.alias or name
        path = place.path_of(key)
        default = _city_default(path) if path in versioned else _own_default(field)
        kind = _type(described["properties"][key], links)
        default_shows_the_type = default.startswith("`") and (kind in _TYPES.values() or kind in ("list", "list of 2"))
        facts = default if default_shows_the_type else "; ".join(filter(None, [kind, default]))
        entries[key] = f"({facts}): {' '.join((field.description or '').split())}"
    return entries


def _shared_with(place: _Place, entries: dict[_Place, dict[str, str]]) -> dict[_Place, list[str]]:
    """Return the keys that an earlier place describes in the same words, by that place."""
    shared: dict[_Place, list[str]] = {}
    for key, entry in entries[place].items():
        first = next(other for other in entries if entries[other].get(key) == entry)
        if first != place:
            shared.setdefault(first, []).append(key)
    return {first: keys for first, keys in shared.items() if len(keys) > 1}


def _section(place: _Place, entries: dict[_Place, dict[str, str]]) -> str:
    main_paths = PARTS_OF_MAIN.union(*MAIN.values()) if place.kind == "city" else set()
    sections = {other.path: other for other in entries if other.kind == place.kind}
    uses = Counter(model_in(field.annotation) for other in entries for field in other.model.model_fields.values())
    # The section of a class that several keys take cannot say what each key is for.
    reused = {model for model, count in uses.items() if count > 1}
    shared = _shared_with(place, entries)
    main, advanced, parts_below = [], [], []
    for key, entry in entries[place].items():
        path = place.path_of(key)
        is_main = any(f"{main_path}.".startswith(f"{path}.") for main_path in main_paths)
        if path in sections and sections[path].model not in reused:
            link = f"[`{key}`](#{sections[path].anchor})"
            parts_below.append(f"**{link}**" if is_main else link)
        elif is_main:
            main.append(f"- **`{key}`** {entry}")
        elif not any(key in keys for keys in shared.values()):
            advanced.append(f"- `{key}` {entry}")
    advanced += [f"- {', '.join(f'`{key}`' for key in keys)}: as in {first.link}." for first, keys in shared.items()]

    level = "###" if place.path and place.model not in _SHARED else "##"
    about = place._replace(field=None).about if place.model in reused else place.about
    about += f" See {', '.join(parts_below)}." if parts_below else ""
    if main:
        parts = [about, "\n".join(main), *(["*Advanced:*", "\n".join(advanced)] if advanced else [])]
    else:
        parts = [about if place.model in _SHARED else f"*Advanced.* {about}", "\n".join(advanced)]
    return "\n\n".join([f"{level} {place.heading}", *parts]) + "\n"


def page() -> str:
    met: set[type[BaseModel]] = set(_SHARED)
    own = [place for kind in TOPICS for place in _places(_Place(STUDIES[kind], kind, ""), met)]
    shared = [_Place(model, "", "") for model in _SHARED]
    found, definitions = models_json_schema([(place.model, "validation") for place in shared + own])
    references = {place: found[place.model, "validation"]["$ref"] for place in shared + own}
    links = {reference: place.link for place, reference in references.items()}
    entries = {
        place: _entries(place, definitions["$defs"][reference.rsplit("/", 1)[1]], links)
        for place, reference in references.items()
    }
    intro = _INTRO.format(kinds=", ".join(f"`{kind}`" for kind in TOPICS), newest=NEWEST)
    return "\n".join([intro, *(_section(place, entries) for place in own + shared)])


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def _advice(path: str, advice: str) -> str:
    default = _city_default(path)
    return f"- **`{path}`**{f' ({default})' if default else ''}: {advice}\n"


def main_page() -> str:
    sections = [_MAIN_INTRO]
    for heading, group in MAIN.items():
        sections.append(f"## {heading}\n\n{''.join(_advice(path, advice) for path, advice in group.items())}")
    return "\n".join(sections)


def versions_page() -> str:
    """Return the page of versions, whose prose is written in place, with its table of defaults renewed."""
    paths = sorted({path for version in DEFAULTS for path in _changed_by(version)})
    rows = [[f"`{path}`", *(_city_default(path, version) or "none" for version in DEFAULTS)] for path in paths]
    table = _table(["Setting", *(f"Version {version}" for version in DEFAULTS)], rows)
    written = (Path(__file__).parents[1] / "reference/versions.md").read_text("utf-8")
    return re.sub(r"(?m)^\| Setting \|.*\n(\|.*\n)*", lambda _: table, written)
