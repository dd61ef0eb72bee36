from pathlib import Path

import pytest

from pnr.readers.gtfs.feed import read_feed
from pnr.support import caps
from pnr.support.errors import InputError
from pnr.support.record import recording
from pnr.tables.timetable import FORBIDDEN, TAKES_TIME
from tests.feeds import CALLS, RAILWAY, WEEK, timetable_of, write_feed

EXCEPTIONS = "service_id,date,exception_type\n"


def minutes(timetable, column="leave"):
    return (timetable.hops[column] / 60).tolist()


def once(folder, *calls, header=CALLS, **changes):
    return write_feed(folder / "feed", stop_times="\n".join([header, *calls]), frequencies=None, **changes)


@pytest.mark.parametrize(("name", "inside"), [("feed", ""), ("feed.zip", ""), ("feed.zip", "export/")])
def test_a_headway_repeats_a_trip_until_before_its_end(name, inside, tmp_path):
    hops = timetable_of(write_feed(tmp_path / name, inside)).hops
    assert (hops.leave[hops.opens] / 60).tolist() == list(range(420, 600, 10))
    assert set(hops.arrive - hops.leave) == {120, 360}


def test_spelling_does_not_change_the_timetable(tmp_path):
    odd = {name: "\ufeff" + text.replace(",", " , ").replace("\n", "\r\n\r\n") for name, text in RAILWAY.items()}
    odd["stop_times"] = odd["stop_times"].replace(" 07:", " 7:")
    clean, found = timetable_of(write_feed(tmp_path / "a")), timetable_of(write_feed(tmp_path / "b.zip", **odd))
    assert found.hops.equals(clean.hops)
    assert found.stops.equals(clean.stops)


@pytest.mark.parametrize(("along", "middle"), [(("0", "3", "4"), 426), (("0", "", "4"), 422), (("0", "0", "0"), 424)])
def test_blank_times_follow_the_distance(along, middle, tmp_path):
    calls = ["t1,07:08:00,,C,30,{2}", "t1,,07:00:00,A,4,{0}", "t1,,,B,10,{1}"]
    found = timetable_of(
        once(tmp_path, *(call.format(*along) for call in calls), header=f"{CALLS},shape_dist_traveled")
    )
    assert (minutes(found), minutes(found, "arrive")) == ([420, middle], [middle, 428])
    assert "1 of 3 stop times were blank" in found.notes[0]


@pytest.mark.parametrize("times", [("23:50:00", "24:20:00", "24:30:00"), ("23:50:00", "00:20:00", "00:30:00")])
def test_a_night_trip_belongs_to_the_day_before(times, tmp_path):
    feed = once(
        tmp_path, *(f"t1,{time},{time},{stop},{n}" for n, (time, stop) in enumerate(zip(times, "ABC", strict=True)))
    )
    assert minutes(timetable_of(feed, date="2026-03-14", window=("00:00", "01:00"))) == [20]
    assert minutes(timetable_of(feed, date="2026-03-13", window=("23:00", "25:00"))) == [1430, 1460]
    with pytest.raises(InputError, match="nothing leaves from 00:00 to 01:00"):
        timetable_of(feed, date="2026-03-09", window=("00:00", "01:00"))


def test_a_window_past_midnight_takes_the_next_days_trips(tmp_path):
    found = timetable_of(write_feed(tmp_path / "feed"), date="2026-03-08", window=("23:00", "30:30"))
    assert min(minutes(found)) == 30 * 60


@pytest.mark.parametrize("calendar", [RAILWAY["calendar"], None])
def test_exceptions_add_and_remove_days(calendar, tmp_path):
    dates = EXCEPTIONS + "work,20260307,1\nwork,20260310,2\nwork,20260314,1\n"
    feed = write_feed(tmp_path / "feed", calendar=calendar, calendar_dates=dates)
    assert len(timetable_of(feed, date="2026-03-14").hops) == 36
    with pytest.raises(InputError, match=r"does not run on Tuesday 2026-03-10\. Change transit\.date"):
        timetable_of(feed)


def test_a_date_outside_the_feed_names_its_span(tmp_path):
    with pytest.raises(InputError, match="covers 2026-01-01 to 2026-12-31, not 2027-03-10"):
        timetable_of(write_feed(tmp_path / "feed"), date="2027-03-10")


def test_feeds_keep_their_own_ids_and_clocks(tmp_path):
    london = "agency_timezone\nEurope/London\n"
    rules = "from_stop_id,to_stop_id,transfer_type,from_route_id\nC,A,3,r1\n"
    found = timetable_of(
        write_feed(tmp_path / "rail"),
        once(tmp_path, "t1,07:03:00,,A,1", "t1,07:09:00,,C,2", agency=london, transfers=rules),
    )
    assert found.lines.line.tolist() == ["rail:r1", "feed:r1"]
    last = found.hops.iloc[-1]
    assert (found.stops.stop[last["head"]], last.line, last.leave / 60) == ("feed:C", 1, 8 * 60 + 3)
    assert (found.hops.run.nunique(), found.hops.trip.nunique()) == (19, 2)
    assert found.rules.iloc[0][["from_stop", "to_stop", "from_line", "to_line"]].tolist() == [5, 3, 1, -1]


def test_an_idle_feed_beside_a_running_one_is_noted(tmp_path):
    sundays = write_feed(tmp_path / "sundays", calendar=WEEK + "work,0,0,0,0,0,0,1,20260101,20261231\n")
    found = timetable_of(sundays, write_feed(tmp_path / "rail"))
    assert len(found.hops) == 36
    assert any("sundays: nothing leaves" in note for note in found.notes)


def test_a_stations_rule_holds_for_its_platforms_unless_they_have_their_own(tmp_path):
    stops = "stop_id,stop_lon,stop_lat,parent_station\nA,0,0,S\nB,0,0,S\nC,1,0,\nS,0,0,\nstairs,,,\n"
    rules = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nA,B,2,90\nS,S,3,\nA,gone,1,\n"
    found = timetable_of(write_feed(tmp_path / "feed", stops=stops, transfers=rules))
    kinds = found.rules.groupby(["from_stop", "to_stop"]).kind.last()
    assert (kinds[0, 1], kinds[1, 0], kinds[0, 0]) == (TAKES_TIME, FORBIDDEN, FORBIDDEN)
    assert any("transfers.txt, row 4: 1 rules" in note for note in found.notes)


@pytest.mark.parametrize(
    ("calls", "cause"),
    [
        (["t2,07:30:00,,A,1,", "t2,07:20:00,,B,2,"], "run backward"),
        (["t2,07:30:00,,A,1,", "t2,,,B,2,"], "have no time at their first or last stop"),
        ([], "have no stops"),
    ],
)
def test_a_trip_that_cannot_be_used_is_named(calls, cause, tmp_path):
    good, trips = ["t1,07:00:00,,A,1,", "t1,07:05:00,,B,2,"], RAILWAY["trips"] + "r1,work,t2\n"
    found = timetable_of(once(tmp_path, *good, *calls, header=f"{CALLS},location_id", trips=trips))
    assert minutes(found) == [420]
    assert f"1 trips {cause}" in found.notes[0]


def test_the_problems_of_all_files_and_feeds_come_at_once(tmp_path):
    times = RAILWAY["stop_times"].replace("07:08:00,C", "soon,C")
    one = write_feed(
        tmp_path / "one.zip", stop_times=times, routes=None, calendar=WEEK + "work,1,1,1,1,1,0,0,1/2/26,20261231"
    )
    two = write_feed(tmp_path / "two", stops=RAILWAY["stops"].replace("B,", "b,").replace("0.0,0.005", ","))
    (tmp_path / "three.zip").write_bytes((tmp_path / "one.zip").read_bytes()[:300])
    with pytest.raises(InputError) as failure:
        timetable_of(one, two, str(tmp_path / "three.zip"))
    for words in (
        'one.zip/stop_times.txt, row 4: departure_time "soon"',
        "routes.txt is missing",
        'calendar.txt, row 2: start_date "1/2/26" is not a date',
        'stop_times.txt, row 3: stop_id "B" is not in',
        "stops.txt, row 4: trips call at this stop, but it has no position",
        "three.zip: this is not a whole zip archive",
    ):
        assert words in str(failure.value)


def test_headways_cannot_unpack_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(caps, "ROWS", 20)
    with pytest.raises(InputError, match="24 departures is over the limit"):
        timetable_of(write_feed(tmp_path / "feed"))


def test_porto_alegres_feeds(shared):
    feeds = [str(shared / "data/porto-alegre" / name) for name in ("poa_eptc.zip", "poa_trensurb.zip")]
    found = timetable_of(*feeds, date="2019-05-14", window=("12:00", "14:00"))
    assert found.lines["id"][found.lines.rail].tolist() == ["LINHA1", "LINHAAERO"]
    assert (found.hops.arrive >= found.hops.leave).all()
    blank, total = (int(word.replace(",", "")) for word in found.notes[0].split(": ")[1].split()[:3:2])
    assert round(100 * blank / total) == 96


TWO_RUNS = [
    f"t{run},07:{run}{n}:00,07:{run}{n}:00,{stop},{n}" for run in (1, 2) for n, stop in enumerate("ABCBA", start=1)
]
TWO_TRIPS = RAILWAY["trips"] + "r1,work,t2\n"
ALL_LEAVES = [431, 432, 433, 434, 441, 442, 443, 444]


def edited(old, new):
    return [call.replace(old, new) for call in TWO_RUNS]


@pytest.mark.parametrize(
    ("calls", "changes", "leaves", "note"),
    [
        ([*TWO_RUNS, *(f"t{n},08:00:00,,A,1" for n in range(10, 30))], {}, ALL_LEAVES, "20 rows are left out"),
        ([*TWO_RUNS, TWO_RUNS[1]], {}, ALL_LEAVES, "the same row stands above"),
        (edited("C,3", "C,2"), {}, ALL_LEAVES, "2 rows are repaired (the first is row 4): calls that repeat"),
        (edited("07:13:00,07:13:00", "soon,"), {}, ALL_LEAVES, 'arrival_time "soon" is not a time'),
        (edited("13:00,C", "13:00,gone"), {}, [431, 432, *ALL_LEAVES[3:]], 'no usable row for stop_id "gone"'),
        (edited("13:00,C,3", "13:00,C,third"), {}, [431, 432, *ALL_LEAVES[3:]], '"third" is not a number'),
        (edited("13:00,C,3", "13:00,C,3,more"), {}, [431, 432, *ALL_LEAVES[3:]], "more cells than headers"),
        (TWO_RUNS, {"stops": RAILWAY["stops"].replace("0.0,0.005", ",")}, [431, 432, 434, 441, 442, 444], "position"),
        (TWO_RUNS, {"stops": RAILWAY["stops"] + "A,Again,1,1\n"}, ALL_LEAVES, "a row above has the same stop_id"),
        (TWO_RUNS, {"trips": TWO_TRIPS + "r9,work,t3\n"}, ALL_LEAVES, 'no usable row for route_id "r9"'),
    ],
)
def test_a_few_broken_rows_do_not_sink_a_feed(calls, changes, leaves, note, tmp_path):
    found = timetable_of(once(tmp_path, *calls, **{"trips": TWO_TRIPS} | changes))
    assert minutes(found) == leaves
    assert any(note in text for text in found.notes)


def test_a_trip_whose_headways_are_lost_does_not_run_once_instead(tmp_path):
    spells = "trip_id,start_time,end_time,headway_secs\nt1,07:00:00,08:00:00,0\n" + "".join(
        f"t2,{hour}:00:00,{hour}:30:00,1800\n" for hour in (7, 8, 23)
    )
    times = "\n".join([CALLS, *TWO_RUNS])
    feed = write_feed(tmp_path / "feed", stop_times=times, trips=TWO_TRIPS, frequencies=spells.replace("23:30", "0:30"))
    hops = timetable_of(feed).hops
    assert (hops.leave[hops.opens] / 60).tolist() == [420, 480]
    assert len(timetable_of(feed, window=("23:00", "25:00")).hops) == 3 * 4


@pytest.mark.parametrize("between", [",,north,,", "B,,,07:00:00,07:10:00", ",south,,07:00:00,07:10:00"])
def test_service_on_request_between_two_stops_leaves_the_trip_whole(between, tmp_path):
    header = "trip_id,stop_sequence,arrival_time,departure_time,stop_id,location_id,location_group_id"
    header += ",start_pickup_drop_off_window,end_pickup_drop_off_window"
    calls = ["t1,1,07:00:00,,A", f"t1,2,,,{between}", "t1,3,07:10:00,,C", "t2,1,,,,south", "t2,2,,,,south"]
    found = timetable_of(once(tmp_path, *calls, header=header, trips=TWO_TRIPS))
    assert (minutes(found), minutes(found, "arrive")) == ([420], [430])
    assert "3 rows are left out (the first is row 3): service on request" in found.notes[0]


def test_a_misplaced_stop_is_doubted_and_one_at_zero_is_passed(tmp_path):
    stops = "stop_id,stop_lon,stop_lat\nA,11,48\nB,11.01,48\nC,{}\n"
    with recording() as record:
        timetable_of(once(tmp_path, *TWO_RUNS, trips=TWO_TRIPS, stops=stops.format("11,49")))
    assert '400 km/h on 4 of the moves between stops, such as 111 km in 1 min from "B" to "C"' in record.doubts()[0]
    times = "\n".join([CALLS, *TWO_RUNS])
    feed = write_feed(tmp_path / "zero", stop_times=times, trips=TWO_TRIPS, stops=stops.format("0,0"))
    assert set(timetable_of(feed).hops["head"]) == {0, 1}


def test_one_trip_of_an_unknown_route_does_not_sink_even_a_small_feed(tmp_path):
    timetable = timetable_of(write_feed(tmp_path / "feed", trips=RAILWAY["trips"] + "r9,work,t2\n"))
    assert timetable.hops.run.nunique() == 18
    assert any('no usable row for route_id "r9"' in note for note in timetable.notes)


def test_a_headway_of_zero_costs_only_its_row(tmp_path):
    periods = "trip_id,start_time,end_time,headway_secs\nt1,03:00:00,04:00:00,0\nt1,07:00:00,08:00:00,900\n"
    feed = read_feed(Path(write_feed(tmp_path / "feed", frequencies=periods)))
    assert feed.frequencies.headway_secs.tolist() == [900]
    assert "row 2" in feed.frequencies.attrs["notes"][0]
