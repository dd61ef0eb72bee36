"""The scan against a plain recursion over the feed's own rows, which shares no code with it."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pnr.city.transit.router import Router
from tests.feeds import CALLS, timetable_of, traveller_of, write_feed

STOPS, WINDOW = 7, (7 * 3600, 7 * 3600 + 1800)
RULE = ["from_stop_id", "to_stop_id", "from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def draw_trips(draw):
    """Each trip's route and calls: stop, arrival, departure, whether one may board, and whether one may alight."""
    trips = {}
    for route in range(5):
        path = draw.choices(range(STOPS), k=draw.randint(2, 5))
        for _ in range(draw.randint(2, 7)):
            now, calls = WINDOW[0] + draw.randrange(-600, 4000, 30), []
            for stop in path:
                leave = now + draw.choice([0, 0, 30])
                calls.append((stop, now, leave, draw.random() > 0.1, draw.random() > 0.1))
                now = leave + draw.choice([0 if len(calls) > 1 else 30, 60, 150, 420])
            trips[f"t{len(trips)}"] = (f"r{route}", calls)
    return trips


def draw_rules(draw, trips, metres):
    rules = {}
    for a, b in draw.choices(list(metres), k=25):
        (one, (route, _)), (other, (onto, _)) = draw.choices(list(trips.items()), k=2)
        shapes = [(0, 0, 0, 0), (route, 0, 0, 0), (route, onto, 0, 0), (0, 0, 0, other), (route, 0, 0, other)]
        rank = draw.randrange(6)
        named = [*shapes, (0, 0, one, other)][rank]
        rules[a, b, rank] = ([name or "" for name in named], draw.choice([0, 1, 2, 2, 3]), draw.choice([20, 200, 500]))
    return rules


def by_recursion(trips, rules, metres, starts, end, who):
    """Return the mean cost from each start in seconds, at one metre a second."""

    @cache
    def change(a, trip, b, other):
        for rank in range(5, -1, -1):
            named, kind, least = rules.get((a, b, rank), ("????", 0, 0))
            actual = trips[trip][0], trips[other][0], trip, other
            if all(name in ("", value) for name, value in zip(named, actual, strict=True)):
                if kind:
                    return {1: 0, 2: least, 3: math.inf}[kind]
                break
        return max(60, metres[a, b]) if (a, b) in metres else math.inf

    boardings = [(trip, at, call) for trip, (_, calls) in trips.items() for at, call in enumerate(calls) if call[3]]

    @cache
    def onward(trip, at):
        calls, best = trips[trip][1], math.inf
        for stop, arrive, _, _, alight in calls[at + 1 :]:
            costs = [who.costs.walk_weight * end[stop]] if stop in end else []
            for other, place, (b, _, leave, _, _) in boardings:
                least = change(stop, trip, b, other)
                moves_on = place + 1 < len(trips[other][1]) and trips[other][1][place + 1][1] > calls[at][2]
                if leave >= arrive + least and moves_on:
                    walk = min(least, metres[stop, b])
                    between = who.costs.walk_weight * walk + who.costs.wait_weight * (leave - arrive - walk)
                    costs.append(between + 60 * who.costs.transfer_minutes + onward(other, place))
            if alight and costs:
                best = min(best, who.costs.ride_weight * (arrive - calls[at][2]) + min(costs))
        return best

    def mean_cost(start):
        options = [
            (leave - start[stop], who.costs.walk_weight * start[stop] + onward(trip, at))
            for trip, at, (stop, _, leave, _, _) in boardings
            if stop in start and onward(trip, at) < math.inf
        ]
        costs, taken = [], None
        for now in range(WINDOW[0] + 30, WINDOW[1], 60):
            if open_to := [option for option in options if option[0] >= now]:
                taken = min(open_to, key=lambda option: who.costs.wait_weight * option[0] + option[1])
            if taken is None:
                return math.inf
            costs.append(taken[1] + who.costs.wait_weight * abs(taken[0] - now))
        return sum(costs) / len(costs)

    return [mean_cost(start) for start in starts]


def router_of(feed, metres, who):
    timetable = timetable_of(feed, window=tuple(map(clock, WINDOW)))
    timetable = replace(timetable, stops=timetable.stops.assign(x=1000.0 * timetable.stops.index, y=0.0))
    return Router(timetable, walks([{b: m for (a, b), m in metres.items() if a == at} for at in range(STOPS)]), who)


def walks(places):
    rows = [(place, stop, float(metres)) for place, near in enumerate(places) for stop, metres in near.items()]
    return pd.DataFrame(rows, columns=["place", "stop", "metres"])


def feed_of(folder, trips, transfers):
    calls = [
        f"{trip},{clock(arrive)},{clock(leave)},s{stop},{at},{int(not board)},{int(not alight)}"
        for trip, (_, calls) in trips.items()
        for at, (stop, arrive, leave, board, alight) in enumerate(calls)
    ]
    return write_feed(
        folder / "feed",
        stops="stop_id,stop_lon,stop_lat\n" + "".join(f"s{stop},0,0\n" for stop in range(STOPS)),
        routes="route_id,route_type\n" + "".join(f"r{route},3\n" for route in range(5)),
        trips="trip_id,route_id,service_id\n" + "".join(f"{trip},{it[0]},work\n" for trip, it in trips.items()),
        stop_times="\n".join([f"{CALLS},pickup_type,drop_off_type", *reversed(calls)]),
        transfers="\n".join([",".join([*RULE, "transfer_type", "min_transfer_time"]), *transfers]),
        frequencies=None,
    )


@pytest.mark.parametrize("seed", range(10))
def test_mean_costs_equal_those_of_trying_every_journey(seed, tmp_path):
    draw = random.Random(seed)
    trips = draw_trips(draw)
    metres = {(a, b): draw.randint(10, 300) for a in range(STOPS) for b in range(STOPS) if draw.random() < 0.2}
    metres |= {(stop, stop): 0 for stop in range(STOPS)}
    rules = draw_rules(draw, trips, metres)
    rows = [",".join([f"s{a}", f"s{b}", *named, str(kind), str(s)]) for (a, b, _), (named, kind, s) in rules.items()]
    who = traveller_of(3.6, *(draw.uniform(0.7, 2.5) for _ in range(3)), draw.uniform(0, 6))
    places = [{stop: draw.randint(0, 400) for stop in draw.sample(range(STOPS), 2)} for _ in range(5)]
    router = router_of(feed_of(tmp_path, trips, rows), metres, who)
    found = router.journeys(walks(places), walks(places), WINDOW)
    parts = found[["minutes", "wait_minutes", "walk_minutes", "transfers"]]
    costs = np.full((5, 5), np.inf)
    costs[found.start, found.end] = parts @ (
        who.costs.ride_weight,
        who.costs.wait_weight,
        who.costs.walk_weight,
        who.costs.transfer_minutes,
    )
    expected = np.transpose([by_recursion(trips, rules, metres, places, end, who) for end in places]) / 60
    assert len(found) > 5
    np.testing.assert_allclose(costs, expected, atol=1e-6)
    pd.testing.assert_frame_equal(found, router.journeys(walks(places), walks(places), WINDOW, threads=3))


@pytest.mark.parametrize(("transfers", "changes"), [([], 1), ([",,,,in,out,4,"], 0), (["s1,s1,,,in,out,5,"], 1)])
def test_the_parts_of_a_journey_with_one_change(transfers, changes, tmp_path):
    def trip(route, *calls):
        return route, [(stop, WINDOW[1] + 60 * at, WINDOW[1] + 60 * at, True, True) for stop, at in calls]

    trips = {"in": trip("r0", (3, -1), (0, 2), (1, 6)), "out": trip("r1", (1, 9), (2, 12), (4, 19))}
    router = router_of(feed_of(tmp_path, trips, transfers), {(1, 1): 0}, traveller_of(3.6, 1, 1.5, 2, 5))
    found = router.journeys(walks([{0: 120}]), walks([{4: 60}, {0: 0}]), WINDOW)
    parts = {"minutes": 14, "km": 4, "wait_minutes": 15 + 3, "walk_minutes": 3, "transfers": changes, "line": "r1"}
    assert found.to_dict("records") == [{"start": 0, "end": 0, "rail": 0, **parts}]


@pytest.mark.parametrize(("gets_off", "gets_on"), [(0, 1), (1, 0), (1, 1)])
def test_closed_doors_stop_all_but_those_who_stay_in_their_seats(gets_off, gets_on, tmp_path):
    calls = ["t1,07:00:00,,A,1,0,0", f"t1,07:05:00,,B,2,0,{gets_off}", f"t2,07:05:00,,B,1,{gets_on},0"]
    times = "\n".join([f"{CALLS},pickup_type,drop_off_type", *calls, "t2,07:10:00,,C,2,0,0"])
    files = {"trips": "route_id,service_id,trip_id\nr1,work,t1\nr1,work,t2\n", "frequencies": None}
    seated = "from_trip_id,to_trip_id,transfer_type\nt1,t2,4\n"
    timetable = timetable_of(write_feed(tmp_path / "feed", stop_times=times, transfers=seated, **files))
    timetable = replace(timetable, stops=timetable.stops.assign(x=[0.0, 2000, 4000], y=0.0))
    walks = pd.DataFrame({"place": range(3), "stop": range(3), "metres": 0.0})
    found = Router(timetable, walks, traveller_of(5, 1, 1, 1, 5)).journeys(walks, walks, (25140, 25200))
    expected = {(0, 2): [10, 0]} | ({} if gets_off else {(0, 1): [5, 0]}) | ({} if gets_on else {(1, 2): [5, 0]})
    assert {(row.start, row.end): [row.minutes, row.transfers] for row in found.itertuples()} == expected
