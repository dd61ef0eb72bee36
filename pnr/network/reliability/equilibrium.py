"""The equilibrium of travellers who mind risk to different degrees."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pnr.network.layers import CAR, TRANSIT, build_layers
from pnr.network.paths import Paths, group_of, no_paths
from pnr.network.reliability.classes import groups_of
from pnr.network.reliability.costs import UNCERTAIN_ARC, Groups, UncertainArcs, loaded
from pnr.network.reliability.designs import Design
from pnr.network.reliability.disutility import Classes
from pnr.network.reliability.labels import Columns, generate_columns
from pnr.network.reliability.shifts import balance
from pnr.network.reliability.trades import trade
from pnr.network.roads import congestion_of
from pnr.support.arrays import TINY, Floats
from pnr.support.errors import InputError
from pnr.support.progress import Progress
from pnr.support.waiting import mean_wait
from pnr.tables.columns import refuse, require_known, source_of
from pnr.tables.network import Network

_MOST_ROUNDS = 400
_MOST_SWEEPS = 100
# The first round's paths are few, so balancing them well is wasted.
_FIRST_SWEEPS = 5
# Routes are traded once a round after these first ones leaves over this share of the gap.
_ROUNDS_BEFORE_TRADES = 2
_STALLED = 0.5
# The known paths are balanced to the present gap, or to the one asked for, over these.
_BELOW_PRESENT_GAP = 10
_BELOW_WANTED_GAP = 3
# The search for a space slows as a road does.
_LOT_B = 0.15
_LOT_POWER = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Flows:
    """Path flows under a design, with each path's `mean` and `variance`, and each group's `least` η."""

    design: Design
    paths: Paths
    arcs: UncertainArcs
    mean: Floats
    variance: Floats
    least: Floats
    excess_minutes: Floats
    """The minutes that each path would have to lose to be its group's best."""
    disutility: float
    class_gaps: Floats
    fischer_burmeister_gap: float

    @property
    def gap(self) -> float:
        return float(self.class_gaps.max(initial=0))

    @property
    def cars(self) -> Floats:
        """By lot."""
        return np.array(self.arcs["flow"][len(self.arcs) - len(self.design) :])


def _empty_arcs(network: Network) -> UncertainArcs:
    """Return every link, then every lot, whose capacity a design fills in."""
    links = network.links
    lines = network.lines.set_index("line")
    boarding = links[(links.kind == "board") & links.line.notna()]
    if len(lines):
        require_known(boarding, "line", lines.index, f"a line in {source_of(network.lines)}")
    wait = mean_wait(links.line.map(lines.min_frequency).astype(float)).where(links.kind == "board").fillna(0.0)
    arcs = np.zeros(len(links), UNCERTAIN_ARC)
    arcs["fixed"] = links.fare + wait
    arcs["minutes"] = links.minutes
    arcs["variability"] = links.variability
    arcs["is_road"] = links.kind == "road"
    for name, values in congestion_of(links)._asdict().items():
        arcs[name] = values
    lots = arcs[pd.Index(links.link).get_indexer(network.lots.link)]
    lots["fixed"] += network.lots.fee.to_numpy()
    lots["scale"] = lots["minutes"] * _LOT_B
    lots["power"] = _LOT_POWER
    return np.concatenate([arcs, lots])


def _fischer_burmeister(x: Floats, y: Floats) -> float:
    return float(np.sum((np.hypot(x, y) - x - y) ** 2) / 2)


class RiskModel:
    """A network and its travellers, ready to be solved under any design."""

    def __init__(self, network: Network, classes: Classes, mix: Mapping[str, float]) -> None:
        self.network = network
        self.table = groups_of(network, classes, mix)
        self.class_of, self.class_names = pd.factorize(self.table["class"], sort=True)
        self._arcs = _empty_arcs(network)
        self._first_lot = len(network.links)
        layers = build_layers(network)
        self.graph = layers.graph
        self.link = layers.link
        self.groups = Groups(
            trips=np.array(self.table.trips, float),
            a=np.array(self.table.a, float),
            b=np.array(self.table.b, float),
            parking_fee=np.array(self.table.parking_fee, float),
            source=np.array(layers.source[self.table.row][:, [CAR, TRANSIT]], order="C"),
            target=np.array(layers.target[self.table.row][:, [CAR, TRANSIT]], order="C"),
        )

    def _arcs_under(self, design: Design) -> UncertainArcs:
        arcs = self._arcs.copy()
        lots = arcs[self._first_lot :]
        spaces = np.array(design)
        lots["capacity"] = np.maximum(spaces, 1)
        lots["fixed"][spaces == 0] = np.inf
        return arcs

    def solve(self, design: Design, gap: float, start: Flows | None = None) -> Flows:
        """Return flows at which every class is within a relative `gap`, or the last ones if that is not reached."""
        empty = self._arcs_under(design)
        paths = start.paths if start else no_paths(len(self.table))
        progress = Progress("Equilibrium")
        previous_gap = np.inf
        for rounds in range(_MOST_ROUNDS + 1):
            arcs = loaded(empty, paths)
            columns = generate_columns(self.graph, self._first_lot, arcs, self.groups, paths)
            paths = columns.paths
            self._require_paths(columns.least)
            flows = self._measured(design, arcs, columns)
            # The first round may place trips, and then its costs are not those of its flows.
            if (rounds and flows.gap <= gap) or rounds == _MOST_ROUNDS:
                break
            has_stalled = rounds > _ROUNDS_BEFORE_TRADES and flows.gap > _STALLED * previous_gap
            if has_stalled:
                trade(paths, flows.excess_minutes)
            previous_gap = flows.gap
            class_totals = np.bincount(self.class_of, np.abs(flows.least) * self.groups.trips) + TINY
            goal = max(flows.gap / _BELOW_PRESENT_GAP, gap / _BELOW_WANTED_GAP)
            sweeps = _MOST_SWEEPS if rounds else _FIRST_SWEEPS
            balance(empty, self.groups, paths, 1 / class_totals[self.class_of], goal, sweeps)
            progress.update(f"gap {flows.gap:.1e}")
        self._require_rising(flows)
        return flows

    def running_minutes(self, flows: Flows) -> Floats:
        """Return each link's mean without its wait and its fare, which never vary."""
        links = flows.arcs[: self._first_lot]
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(links["fixed"]), 0.0, links["mean"] - links["fixed"])

    def _measured(self, design: Design, arcs: UncertainArcs, columns: Columns) -> Flows:
        """A class's gap is its travellers' η above their groups' least, as a share of all their η."""
        paths, mean, variance, least = columns
        group = group_of(paths)
        a = self.groups.a[group]
        b = self.groups.b[group]
        eta = a * (variance + mean**2) + b * mean
        excess = np.abs(eta - least[group])
        class_excess = np.bincount(self.class_of[group], paths.flow * excess)
        class_totals = np.bincount(self.class_of[group], paths.flow * np.abs(eta))
        surplus = np.bincount(group, paths.flow) - self.groups.trips
        return Flows(
            design=design,
            paths=paths,
            arcs=arcs,
            mean=mean,
            variance=variance,
            least=least,
            excess_minutes=excess / (np.abs(b + 2 * a * mean) + TINY),
            disutility=float(self.groups.trips @ least),
            class_gaps=class_excess / (class_totals + TINY),
            fischer_burmeister_gap=_fischer_burmeister(paths.flow, excess) + _fischer_burmeister(least, surplus),
        )

    def _require_paths(self, least: Floats) -> None:
        if np.isinf(least).any():
            refuse(
                self.table,
                np.isinf(least),
                lambda row: (
                    f'no path leads from "{row.origin}" to "{row.destination}" while no lot is built. '
                    "Check the links' directions, or remove the row."
                ),
            )

    def _require_rising(self, flows: Flows) -> None:
        group = group_of(flows.paths)
        mean = flows.mean
        variance = flows.variance
        # η must grow when all of a path's links get slower: 2 a (variance + mean²) + b mean > 0.
        reach = np.where(flows.paths.flow > 0, mean + variance / np.maximum(mean, TINY), 0.0)
        rise = self.groups.b[group] + 2 * self.groups.a[group] * reach
        if rise.min(initial=0) < 0:
            path = rise.argmin()
            row = self.table.iloc[group[path]]
            raise InputError(
                f'class "{row["class"]}": with a = {row.a:g}, a slower trip from "{row.origin}" to '
                f'"{row.destination}" ({mean[path]:,.0f} ± {variance[path] ** 0.5:,.0f} minutes) would seem better. '
                f"Give an a nearer to 0, such as {-row.b / (4 * reach[path]):.1g}."
            )


def scaled_variability(network: Network, factor: float) -> Network:
    """Return the network with every link's variability multiplied."""
    return replace(network, links=network.links.assign(variability=network.links.variability * factor))
