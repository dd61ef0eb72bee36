"""Every reader of tables meets the same faults in the same way."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import pandas as pd
import pytest
import yaml

from pnr.readers.counts.table import read_counts
from pnr.readers.instance import COLUMNS
from pnr.readers.matrices import read_matrix
from pnr.readers.options import read_options
from pnr.readers.roads import read_roads
from pnr.readers.site_ids import read_open_rows
from pnr.readers.sites import read_sites
from pnr.readers.speed_records.records import RecordReader
from pnr.readers.table import read_listed
from pnr.readers.trips import read_trips
from pnr.readers.zone_values import read_zone_values
from pnr.readers.zones import read_households, read_zones
from pnr.settings.inputs import RoadSettings, SiteList, TableFile, TripSettings, ZoneValues
from pnr.settings.records import CountFile, SpeedRecords
from pnr.settings.scenarios import MatrixFile
from pnr.support.errors import InputError
from pnr.support.record import recording
from pnr.tables import network
from pnr.tables.sizing import LOT_COLUMNS
from tests import r_files
from tests.studies import ROOT

IDS = ["1", "2", "3", "4", "5"]
VALUES = [1200, 900, 800, 700, 600]
KNOWN = pd.DataFrame({"site": IDS, "zone": IDS, "existing": True})
PLACE = {"lon": "6.{}", "lat": "50"}


def columns_of(read, kind, key, value):
    def pairs(**listed):
        table = read(kind(**listed))
        return dict(zip(table[key], table[value], strict=True))

    return pairs


def zone_values(**listed):
    return dict(zip(IDS, read_zone_values(ZoneValues(**listed), KNOWN, "productions", []), strict=True))


def travel_times(**listed):
    roads = SimpleNamespace(metres=pd.Series(10_000.0, IDS))
    (records,) = RecordReader(SpeedRecords(**listed, time_unit="seconds"), roads)
    return {IDS[segment]: 36_000 / kmh for segment, kmh in zip(records.segment, records.kmh, strict=True)}


def capacities(**listed):
    links = read_roads(RoadSettings(**listed)).links
    return dict(zip(links.way, links.capacity, strict=True))


class Reader(NamedTuple):
    """`headers` are those of the ids, of the values, and then two other names for the values if there are any."""

    read: Callable
    headers: str
    others: dict = PLACE
    thousands: str = "1,200"


def plain(columns, key, value):
    return columns_of(lambda listed: read_listed(listed, columns), TableFile, key, value)


READERS = {
    "sites": Reader(columns_of(read_sites, SiteList, "site", "spaces"), "site spaces capacity stalls"),
    "zones": Reader(columns_of(read_zones, TableFile, "zone", "jobs"), "zone jobs employment emp"),
    "households": Reader(columns_of(read_households, TableFile, "zone", "households"), "zone households hh pop"),
    "zone values": Reader(zone_values, "zone value", {}),
    "trips": Reader(columns_of(read_trips, TripSettings, "origin", "trips"), "origin trips flow volume", {"to": "9"}),
    "matrix": Reader(
        columns_of(read_matrix, MatrixFile, "origin", "value"), "origin value time duration", {"to": "9"}, "1,200.0"
    ),
    "counts": Reader(
        columns_of(lambda listed: read_counts(listed, KNOWN), CountFile, "site", "riders"), "site riders cars count", {}
    ),
    "options": Reader(columns_of(read_options, TableFile, "pickup", "spaces"), "pickup spaces capacity stalls", {}),
    "own plan": Reader(
        columns_of(lambda listed: read_open_rows(listed, KNOWN.site, with_designs=True), TableFile, "site", "spaces"),
        "site spaces",
        {},
    ),
    "lots": Reader(plain(LOT_COLUMNS, "lot", "max_capacity"), "lot max_capacity max_spaces max", {"min": "0"}),
    "instance": Reader(plain(COLUMNS["sites"], "site", "cost"), "site cost", {"role": "pickup"}),
    "network": Reader(plain(network.COLUMNS["trips"], "origin", "trips"), "origin trips", {"destination": "9"}),
    "roads": Reader(capacities, "link capacity", {"wkt": "LINESTRING (6 50, 6.0{} 50.01)"}),
    "speed records": Reader(travel_times, "link travel_time duration seconds", {"time": "2024-03-05 07:00"}),
}
each_reader = pytest.mark.parametrize("reader", READERS.values(), ids=list(READERS))


@pytest.fixture
def attempt(tmp_path):
    def read(reader, ids=IDS, values=None, **settings):
        """Return what a reader makes of a table, or None if it refuses it, and all that it says."""
        key, value, *_ = reader.headers.split()
        others = {header: [cell.format(row) for row in range(1, 6)] for header, cell in reader.others.items()}
        values = values if isinstance(values, dict) else {value: values or VALUES}
        pd.DataFrame({key: ids, **others, **values}).to_csv(tmp_path / "table.csv", index=False)
        with recording() as record:
            try:
                found = reader.read(file=str(tmp_path / "table.csv"), **settings)
            except InputError as error:
                return None, str(error)
        return found, " ".join([*record.notes(), *record.doubts()])

    return read


RIGHT = pytest.approx(dict(zip(IDS, VALUES, strict=True)))


@pytest.mark.parametrize("name", [name for name, reader in READERS.items() if len(reader.headers.split()) > 2])
def test_a_rival_column_is_named_with_a_mend_that_works(attempt, name):
    first, second = READERS[name].headers.split()[2:]
    found, said = attempt(READERS[name], values={first: VALUES, second: [601] * 5})
    assert found in (None, RIGHT)
    assert f'"{first}"' in said
    assert f'"{second}"' in said
    offered = yaml.safe_load(re.search(r"columns: {.*?}", said)[0])
    (chosen,) = offered["columns"].values()
    values = {first: [601] * 5, second: [601] * 5} | {chosen: VALUES}
    assert attempt(READERS[name], values=values, **offered)[0] == RIGHT


@each_reader
def test_ids_written_as_floats(attempt, reader):
    assert attempt(reader, ids=[f"{name}.0" for name in IDS])[0] == RIGHT


@each_reader
def test_thousands(attempt, reader):
    assert attempt(reader, values=[reader.thousands, *VALUES[1:]])[0] == RIGHT


@each_reader
def test_a_list_in_a_cell(attempt, reader):
    assert attempt(reader, values=["['1200', '1300']", *VALUES[1:]])[0] == RIGHT


@each_reader
def test_a_broken_row_is_quoted_and_spoils_no_other(attempt, reader):
    found, said = attempt(reader, values=[*VALUES[:4], "6oo"])
    assert '"6oo"' in said
    assert found is None or [found[name] for name in IDS[:4]] == pytest.approx(VALUES[:4])


@each_reader
@pytest.mark.parametrize("value", [999_999, 5 * 10**13])
def test_an_implausible_value_does_not_pass_in_silence(attempt, reader, value):
    _, said = attempt(reader, values=[*VALUES[:4], value])
    assert re.search("hard to believe|mark for no value|out of reach|outside 1 to 200", said)


def refuse_all(file):
    """Print how each reader refuses a file, with too little memory to hold it."""
    import resource

    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + 10**9,) * 2)
    for reader in READERS.values():
        with pytest.raises(InputError) as error:
            reader.read(file=file)
        print(error.value)
    pairs = Path(file).with_suffix(".in")
    pairs.write_text("t matrices\na mf1 t 1\n" + "".join(f" {zone} {zone}: 2\n" for zone in range(1, 12_001)))
    with pytest.raises(InputError, match="144,000,000 pairs of zones with trips is over the limit"):
        read_trips(TripSettings(file=str(pairs)))


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
def test_a_size_over_the_limit_is_refused_under_a_memory_cap(tmp_path):
    (path := tmp_path / "big.rds").write_bytes(r_files.frame(a=r_files.sequence(150_000_000)))
    code = f"from tests.tables.test_every_table import refuse_all; refuse_all({os.fspath(path)!r})"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("150,000,000 rows is over the limit of 100,000,000") == len(READERS)
