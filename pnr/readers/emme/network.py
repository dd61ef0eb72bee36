"""Emme's base network: nodes, of which `a*` marks the zones, and links, of which `a=` marks those of two ways."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from pnr.readers.emme.lines import read_emme_lines
from pnr.readers.emme.records import EmmeRecord, read_records
from pnr.readers.joining import join_network
from pnr.readers.osm.speeds import KMH
from pnr.settings.emme import EmmeRoads
from pnr.settings.inputs import RoadSettings
from pnr.support import record as reading
from pnr.support.arrays import Flags
from pnr.support.errors import InputError
from pnr.tables.roads import Roads

_NODE = ("inode", "xi", "yi", "ui1", "ui2", "ui3", "label")
_LINK = ("inode", "jnode", "length", "modes", "type", "lanes", "vdf", "ul1", "ul2", "ul3")
_LINK_NUMBERS = ("length", "lanes", "ul1", "ul2", "ul3")

Entries = dict[object, dict[str, object]]


def _apply(entries: Entries, key: object, name: str, record: EmmeRecord, values: dict[str, object]) -> None:
    """Add, modify or delete a node or a link."""
    if record.code.startswith("a"):
        if key in entries:
            raise record.fault(f"{name} repeats row {entries[key]['row']}. Remove one of the two.")
        entries[key] = values | {"row": record.row}
    elif key not in entries:
        raise record.fault(f"this changes {name}, which the file has not added. Export the whole network.")
    elif record.code == "m":
        entries[key] |= values
    else:
        del entries[key]


def _take_node(nodes: Entries, record: EmmeRecord) -> None:
    fields = record.named(_NODE)
    node = record.node(fields.get("inode"))
    values: dict[str, object] = {} if record.code in "md" else {"node": node, "through": record.code != "a*"}
    for axis in "xy":
        if values.get("node") or f"{axis}i" in fields:
            values[axis] = record.number(fields.get(f"{axis}i"), axis)
    _apply(nodes, node, f"node {node}", record, values)


def _take_link(links: Entries, record: EmmeRecord, repeats: list[int]) -> None:
    """Two nodes have one link each way at most, so the row of a second one goes to `repeats`."""
    fields = record.named(_LINK)
    ends = [(record.node(fields.get("inode")), record.node(fields.get("jnode")))]
    if record.code.startswith("a") and "modes" not in fields:
        raise record.fault("a link needs its two nodes, its length and its modes. Check that the file is whole.")
    values: dict[str, object] = {name: fields[name] for name in ("modes", "type") if name in fields}
    values |= {name: record.number(fields[name], name) for name in _LINK_NUMBERS if name in fields}
    if record.number(fields.get("length", "0"), "length") < 0:
        raise record.fault("the length is negative. Correct it.")
    if record.code == "a=":
        ends.append(ends[0][::-1])
    for tail, head in dict.fromkeys(ends):
        if record.code.startswith("a") and (tail, head) in links:
            repeats.append(record.row)
            continue
        _apply(links, (tail, head), f"link {tail}-{head}", record, values | {"from": tail, "to": head})


def _table(entries: Entries, columns: list[str], path: Path, what: str) -> pd.DataFrame:
    if not entries:
        apart = "Export the whole base network, or name the links as roads.file and the nodes as roads.nodes."
        raise InputError(f'{path}: it has nothing under a heading "t {what}". {apart}')
    table = pd.DataFrame(list(entries.values()), columns=["row", *columns]).set_index("row")
    table.attrs["source"] = str(path)
    return table


def read_emme_network(
    path: Path, encoding: str | None = None, nodes_path: Path | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the nodes (`node`, `x`, `y`, `through`) and the directed links, with Emme's names for their fields."""
    nodes: Entries = {}
    links: Entries = {}
    repeats: list[int] = []
    files = dict.fromkeys([nodes_path or path, path])
    for section, record in chain.from_iterable(read_records(file, "links", encoding) for file in files):
        if section not in ("nodes", "links"):
            if record.code == "t":
                reading.assumed(str(path), f'its section "{section}" is not read.')
        elif not record.code:
            raise record.fault("a node or a link starts with a, m or d in the first column. Add the letter.")
        elif record.code != "t" and section == "nodes":
            _take_node(nodes, record)
        elif record.code != "t":
            _take_link(links, record, repeats)
    cause = "an earlier row joins the same nodes in the same direction"
    reading.left_out(path, len(repeats), cause, what="link", first=min(repeats, default=None))
    return (
        _table(nodes, ["node", "x", "y", "through"], nodes_path or path, "nodes"),
        _table(links, ["from", "to", "modes", "type", *_LINK_NUMBERS], path, "links"),
    )


def _with_any(links: pd.DataFrame, letters: str) -> Flags:
    return np.array([not set(letters).isdisjoint(modes) for modes in links.modes], bool)


def _for_cars(links: pd.DataFrame, settings: RoadSettings, path: Path) -> Flags:
    if settings.car_modes:
        return _with_any(links, "".join(settings.car_modes))
    if len({frozenset(modes) for modes in links.modes.unique()}) > 1:
        letters = "".join(sorted(set("".join(links.modes.unique()))))
        raise InputError(f'{path}: its links have the modes "{letters}". Name the cars\' in roads.car_modes.')
    return np.ones(len(links), bool)


def _classes(nodes: pd.DataFrame, links: pd.DataFrame) -> np.ndarray:
    """Return each link's type; or, where types tell nothing, its directions, which set motorways and ramps apart."""
    zones = nodes.node[~nodes.through]
    classes = links.type.fillna("road").to_numpy(object)
    if links.type.nunique() <= 1:
        classes = np.where((links.to + "-" + links["from"]).astype(object).isin(links.link), "two-way", "one-way")
    return np.where(links["from"].isin(zones) | links.to.isin(zones), "connector", classes)


def _off_road(links: pd.DataFrame, settings: EmmeRoads) -> Iterator[tuple[str, Flags]]:
    """Mark the links that only trains use, and those that only ferries use."""
    if settings.lines is None:
        return
    lines, segments = read_emme_lines(settings.lines.local, idle=True)
    mode = lines["mode"].to_numpy()[segments.line]
    for name, letters in (("rail", settings.rail_modes), ("ferry", settings.ferry_modes)):
        if unused := set(letters) - set(mode):
            raise InputError(f'roads.emme.{name}_modes: no line has the mode "{min(unused)}". Remove it.')
        either_way = pd.concat([segments["from"] + "-" + segments.to, segments.to + "-" + segments["from"]])
        link = links.link.astype(object)
        own = np.tile(np.isin(mode, list(letters)), 2)
        yield name, (link.isin(either_way[own].unique()) & ~link.isin(either_way[~own].unique())).to_numpy()


def read_emme_roads(settings: RoadSettings) -> Roads:
    """Return an Emme network as roads. A length, speed, time or capacity of 0 counts as not given."""
    assert settings.file
    path = settings.file.local
    emme = settings.emme or EmmeRoads()
    nodes, links = read_emme_network(path, settings.encoding, settings.nodes.local if settings.nodes else None)
    reading.read_file(path, len(links), format="Emme")
    for meaning in ("speed", "time", "lane_capacity"):
        if name := getattr(emme, meaning):
            reading.read_column(path, name, meaning, (meaning == "speed" and settings.speed_unit) or "")
    links = links.reset_index(names="row")
    links["link"] = links["from"] + "-" + links.to
    links["drive"] = _for_cars(links, settings, path)
    links["walk"] = _with_any(links, "".join(settings.walk_modes))
    links["road_class"] = _classes(nodes, links)
    for name, chosen in _off_road(links, emme):
        links.loc[chosen, "road_class"] = name
        links.loc[chosen, "walk"] = False
        if name == "rail":
            links.loc[chosen, "drive"] = False
    given = links[list(_LINK_NUMBERS)].where(links[list(_LINK_NUMBERS)] > 0)
    links["length"] = given.length
    if emme.speed:
        if not settings.speed_unit:
            raise InputError("roads.speed_unit: this is missing, and Emme's files do not tell it. Give kmh or mph.")
        links["kmh"] = given[emme.speed] * KMH[settings.speed_unit]
    if emme.time:
        links["time"] = given[emme.time]
    if emme.lane_capacity:
        links["capacity"] = given[emme.lane_capacity] * given.lanes
    links = links.set_index("row")
    links.attrs["source"] = str(path)
    return join_network(nodes, links, settings, None, None)
