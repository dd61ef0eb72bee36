from dataclasses import replace

import pandas as pd
import pytest

from pnr.readers.network import network_files, read_network
from pnr.support.errors import InputError
from pnr.support.writing import write_folder
from tests.networks import random_network

FILES = {
    "links": "link,from,to,kind,minutes,capacity,line\nr,a,b,road,5,30,\nb1,b,s,board,1,,red\nt,s,c,ride,9,,red\n",
    "trips": "origin,destination,trips\na,c,4\n",
    "lots": "link,cost,spaces\nb1,10,5\n",
    "lines": "line,cost_per_departure,min_frequency,max_frequency\nred,18,1,8\n",
}


def test_a_stored_network_reads_back(tmp_path):
    network = replace(random_network(0), no_through=["n1"])
    write_folder(tmp_path / "net", network_files(network))
    again = read_network(tmp_path / "net")
    assert again.no_through == ["n1"]
    for name, table in again.tables().items():
        pd.testing.assert_frame_equal(table, network.tables()[name].set_axis(table.index))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("links", "t,s,c", "r,s,c", 'links.csv, row 4: link "r" repeats row 2'),
        ("links", "ride", "rid", 'Did you mean "ride"'),
        ("links", "ride", "", "row 4: kind is missing"),
        ("links", "5,30", "5,0", "row 2: capacity is 0"),
        ("trips", "a,c", "a,C", 'destination "C" is not a node'),
        ("trips", "4\n", "4\na,c,1\n", "repeats row 2"),
        ("lots", "b1", "t", 'link "t" is not a link of kind "board"'),
        ("lines", "red", "blue", 'line "blue" is not the line of any link'),
        ("lines", "1,8", "1.5,8", "not whole"),
        ("lines", "1,8", "9,8", "min_frequency is above max_frequency"),
    ],
)
def test_faults_are_named(tmp_path, name, old, new, message):
    for table, text in (FILES | {name: FILES[name].replace(old, new)}).items():
        (tmp_path / f"{table}.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_network(tmp_path)
