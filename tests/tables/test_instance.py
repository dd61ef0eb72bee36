import pandas as pd
import pytest

from pnr.readers.instance import instance_files, read_instance
from pnr.support.errors import InputError
from pnr.support.writing import write_folder

TABLES = {
    "sites": "site,role,cost\n01,pickup,1500.5\n1,dropoff,20\n",
    "scenarios": "scenario,probability\ndry,0.875\nwet,0.125\n",
    "trips": "scenario,origin,destination,trips,car_minutes,transit_minutes\n"
    "dry,04,NA,10,21.375,\nwet,04,NA,8,30.125,40\n",
    "access": "scenario,origin,pickup,minutes\ndry,04,01,3.125\nwet,04,01,4.375\n",
    "ride": "scenario,pickup,dropoff,minutes\ndry,01,1,12.625\nwet,01,1,15\n",
    "egress": "dropoff,destination,minutes\n1,NA,5.125\n",
}


def saved(folder, change=lambda text: text, **others):
    folder.mkdir(exist_ok=True)
    for name, text in (TABLES | others).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(change(text), encoding="utf-8")
    return folder


def assert_same(first, second):
    for name, table in first.tables().items():
        pd.testing.assert_frame_equal(table.reset_index(drop=True), second.tables()[name].reset_index(drop=True))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",04,01,", ",04.0,01,"),
        lambda text: "\ufeffExport\n\n" + text.replace(",", " , ").replace("\n", "\r\n\r\n"),
    ],
)
def test_variants_give_the_same_instance(tmp_path, change):
    assert_same(read_instance(saved(tmp_path / "clean")), read_instance(saved(tmp_path / "other", change)))


def test_ids_with_decimals_stay_so_where_the_tables_agree(tmp_path):
    instance = read_instance(saved(tmp_path, lambda text: text.replace(",04,", ",4.0,")))
    assert set(instance.trips.origin) == {"4.0"}


def test_a_written_instance_reads_back(tmp_path):
    instance = read_instance(saved(tmp_path / "clean"))
    assert instance.egress.to_numpy().tolist() == [["1", "NA", 5.125]]
    write_folder(tmp_path / "again", instance_files(instance))
    assert_same(instance, read_instance(tmp_path / "again"))


@pytest.mark.parametrize(
    ("others", "messages"),
    [
        ({"ride": None, "egress": "dropoff,destination,minutes\n1,NA,-5\n"}, ["ride is missing", "-5 is negative"]),
        ({"access": TABLES["access"].replace("wet,04", "wet,4").replace("dry,04", "dry,9")}, ['origin "9" is not']),
        ({"access": TABLES["access"].replace("04", "4")}, ['It has "04": check for leading zeros']),
        ({"access": TABLES["access"].replace("wet,04", "wet,04.0").replace("dry,04", "dry,x")}, ['origin "x" is not']),
        ({"scenarios": "scenario,probability\ndry,0.5\n"}, ["trips.csv, row 3", "ride.csv, row 3", "sum to 0.5"]),
        ({"sites": "site,role,cost\n01,dropoff,\n1,dropoff,20\n"}, ["cost is missing", '"01" is not a pickup']),
        ({"trips": TABLES["trips"].split("\n")[0]}, ["no rows"]),
    ],
)
def test_all_faults_come_at_once(tmp_path, others, messages):
    with pytest.raises(InputError) as error:
        read_instance(saved(tmp_path, **others))
    assert [message for message in messages if message not in str(error.value)] == []
