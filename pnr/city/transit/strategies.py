"""Optimal strategies on lines with headways (Spiess and Florian, 1989): board the first of a set of lines.

The search runs back from a destination over three kinds of vertex: aboard a hop, waiting at a stop, and just
alighted at a stop. Lines reach a stop in order of their onward cost `u`. With frequencies `f`, waiting there costs

    wait_weight * wait(1 / Σ f) + Σ f u / Σ f

and a line joins the set if it lowers that.
"""

from typing import NamedTuple

import numpy as np

from pnr.support.arrays import Flags, Floats, Ints
from pnr.support.heap import drop_least, push
from pnr.support.jit import in_place_kernel, inline, kernel
from pnr.support.waiting import timed_wait

# The expected parts of a journey. COST is in generalised minutes, and LINE is the best of the first lines.
COST, RIDE, WAIT, WALK, TRANSFERS, KM, LINE = range(7)
PARTS = 7
# The way from a vertex to the next `stop` at which to wait: the minutes of a `ride`, its `km`, and those of a `walk`.
_WAY = np.dtype([("ride", float), ("km", float), ("walk", float), ("stop", np.int64)])
# In place of a stop: the last row of the stops' parts, which is all 0.
_ARRIVED = -1


class LineNetwork(NamedTuple):
    """Hops in the order of their lines. `stay` is the dwell before the next hop, or -1 at the end of the line.

    The hops that set down at stop s are `arriving[arriving_start[s]:arriving_start[s + 1]]`.
    """

    line: Ints
    tail: Ints
    board: Flags
    minutes: Floats
    stay: Floats
    km: Floats
    frequency: Floats
    arriving_start: Ints
    arriving: Ints


class Walks(NamedTuple):
    """Place p reaches `stop[start[p]:start[p + 1]]` in as many `minutes`."""

    start: Ints
    stop: Ints
    minutes: Floats


class Weights(NamedTuple):
    """The cost of a minute of each part and of a transfer, and the headway beyond which people time their arrival."""

    ride: float
    wait: float
    walk: float
    transfer: float
    timed_headway: float


_wait = inline(timed_wait)


class _Search(NamedTuple):
    """The vertices are the hops, then the stops for those who wait, then the stops for those who have alighted.

    `cost`, `settled` and `way` are by vertex. `parts` are those of waiting at each stop, and `combined` is the
    frequency of its set of lines. `keys` and `items` are the heap, whose size each step takes and returns.
    """

    cost: Floats
    settled: Flags
    way: np.ndarray
    parts: Floats
    combined: Floats
    keys: Floats
    items: Ints


@inline
def _ride_to(
    network: LineNetwork, weights: Weights, search: _Search, size: int, hop: int, onward: int, minutes: float
) -> int:
    """Let those aboard a hop ride for some `minutes` to the vertex `onward`, if that is their best way so far."""
    cost = search.cost[onward] + weights.ride * minutes
    if cost >= search.cost[hop]:
        return size
    search.cost[hop] = cost
    way = search.way[hop]
    later = search.way[onward]
    way.ride = later.ride + minutes
    way.km = later.km + network.km[hop]
    way.walk = later.walk
    way.stop = later.stop
    return push(search.keys, search.items, size, cost, hop)


@inline
def _walk_to(search: _Search, size: int, alighted: int, stop: int, minutes: float, cost: float) -> int:
    """Let those who have `alighted` walk for some `minutes` to a stop, if that is their best way so far."""
    if cost >= search.cost[alighted]:
        return size
    search.cost[alighted] = cost
    way = search.way[alighted]
    way.ride = 0.0
    way.km = 0.0
    way.walk = minutes
    way.stop = stop
    return push(search.keys, search.items, size, cost, alighted)


@inline
def _take_share(search: _Search, stop: int, hop: int, share: float, own_wait: float) -> None:
    """Let a `share` of those at a stop board a hop. `own_wait` is the part of their wait that is at this stop."""
    way = search.way[hop]
    parts = search.parts
    parts[stop, RIDE] += share * (parts[way.stop, RIDE] + way.ride - parts[stop, RIDE])
    parts[stop, WAIT] += share * (parts[way.stop, WAIT] + own_wait - parts[stop, WAIT])
    parts[stop, WALK] += share * (parts[way.stop, WALK] + way.walk - parts[stop, WALK])
    parts[stop, TRANSFERS] += share * (parts[way.stop, TRANSFERS] + (way.stop != _ARRIVED) - parts[stop, TRANSFERS])
    parts[stop, KM] += share * (parts[way.stop, KM] + way.km - parts[stop, KM])


@inline
def _offer_boarding(network: LineNetwork, weights: Weights, search: _Search, size: int, hop: int) -> int:
    """Add a hop to the set of lines at its first stop, if that pays."""
    stop = network.tail[hop]
    waiting = len(network.line) + stop
    if search.settled[waiting] or not network.board[hop]:
        return size
    before = search.combined[stop]
    combined = before + network.frequency[hop]
    share = network.frequency[hop] / combined
    old_wait = _wait(1 / before, weights.timed_headway) if before else 0.0
    new_wait = _wait(1 / combined, weights.timed_headway)
    onward = search.cost[waiting] - weights.wait * old_wait if before else 0.0
    cost = weights.wait * new_wait + (1 - share) * onward + share * search.cost[hop]
    if cost >= search.cost[waiting]:
        return size
    _take_share(search, stop, hop, share, old_wait)
    search.parts[stop, WAIT] += new_wait - old_wait
    if not before:
        search.parts[stop, LINE] = network.line[hop]
    search.combined[stop] = combined
    search.cost[waiting] = cost
    return push(search.keys, search.items, size, cost, waiting)


@in_place_kernel
def _search(network: LineNetwork, changes: Walks, ends: Walks, end: int, weights: Weights, search: _Search) -> None:
    first_waiting = len(network.line)
    first_alighted = first_waiting + len(search.combined)
    size = 0
    for walk in range(ends.start[end], ends.start[end + 1]):
        minutes = ends.minutes[walk]
        size = _walk_to(search, size, first_alighted + ends.stop[walk], _ARRIVED, minutes, weights.walk * minutes)
    while size:
        vertex = search.items[0]
        size = drop_least(search.keys, search.items, size)
        if search.settled[vertex]:
            continue
        search.settled[vertex] = True
        if vertex >= first_alighted:
            stop = vertex - first_alighted
            for place in range(network.arriving_start[stop], network.arriving_start[stop + 1]):
                hop = network.arriving[place]
                size = _ride_to(network, weights, search, size, hop, vertex, network.minutes[hop])
        elif vertex >= first_waiting:
            stop = vertex - first_waiting
            for walk in range(changes.start[stop], changes.start[stop + 1]):
                minutes = changes.minutes[walk]
                cost = search.cost[vertex] + weights.transfer + weights.walk * minutes
                size = _walk_to(search, size, first_alighted + changes.stop[walk], stop, minutes, cost)
        else:
            before = vertex - 1
            if before >= 0 and network.stay[before] >= 0:
                aboard = network.minutes[before] + network.stay[before]
                size = _ride_to(network, weights, search, size, before, vertex, aboard)
            size = _offer_boarding(network, weights, search, size, vertex)


def strategies_to(network: LineNetwork, changes: Walks, ends: Walks, end: int, weights: Weights) -> Floats:
    """Return the parts of the journey to the place `end` for one who starts to wait at each stop."""
    hops = len(network.line)
    stops = len(network.arriving_start) - 1
    vertices = hops + 2 * stops
    # A hop is put on the heap at most twice and puts its stop there once. Each walk puts one vertex there.
    most = 3 * hops + len(changes.stop) + stops + 1
    search = _Search(
        cost=np.full(vertices, np.inf),
        settled=np.zeros(vertices, bool),
        way=np.empty(vertices, _WAY),
        parts=np.zeros((stops + 1, PARTS)),
        combined=np.zeros(stops),
        keys=np.empty(most),
        items=np.empty(most, np.int64),
    )
    _search(network, changes, ends, end, weights, search)
    search.parts[:stops, COST] = search.cost[hops : hops + stops]
    return search.parts[:stops]


@kernel
def best_starts(at_stops: Floats, starts: Walks, walk_weight: float) -> Floats:
    """Return the journeys by part, place and end, by way of each place's best stop. `at_stops` goes by end first."""
    found = np.zeros((PARTS, len(starts.start) - 1, len(at_stops)))
    for end, parts in enumerate(at_stops):
        for place in range(len(starts.start) - 1):
            least = np.inf
            best = -1
            for walk in range(starts.start[place], starts.start[place + 1]):
                cost = parts[starts.stop[walk], COST] + walk_weight * starts.minutes[walk]
                if cost < least:
                    least = cost
                    best = walk
            if best < 0:
                found[RIDE, place, end] = np.inf
                continue
            for part in range(RIDE, PARTS):
                found[part, place, end] = parts[starts.stop[best], part]
            found[WALK, place, end] += starts.minutes[best]
    return found
