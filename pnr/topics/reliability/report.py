"""The design for reliable travel times, beside building nothing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pnr.network.reliability.result import ReliableDesign
from pnr.report.blocks import Block, Caution, Chart, Facts, Section, Shown, Table
from pnr.report.charts import bars
from pnr.report.network_map import change_map
from pnr.report.words import amount, counted, search_fact
from pnr.topics.network.results import PreparedNetwork
from pnr.topics.reliability.jobs import Designs
from pnr.topics.reliability.settings import Reliability
from pnr.topics.reliability.sweeps import described, published_section, sweep_section

_DESIGNS = {"empty": "No lot", "best": "Best design"}


def headline(settings: Reliability, designs: Designs) -> list[Block]:
    found = designs.best.design
    nothing = found.empty.disutility
    without = found.certain_disutility / nothing if nothing else 1.0
    blocks: list[Block] = [
        f"For reliable travel times, build {described(found.spaces)}.",
        Facts(
            [
                ("Reliability", f"{found.reliability:.3f}", f"{without:.3f} with no lot"),
                ("Disutility saved", f"{1 - found.disutility / (nothing or 1):.1%}", "against building nothing"),
                ("Cost", f"{found.cost:,.10g}", f"of a budget of {settings.budget:,.10g}"),
                search_fact(found.status),
            ]
        ),
    ]
    shortfall = found.shortfall
    return [*blocks, Caution(shortfall)] if shortfall else blocks


def _stacked(found: ReliableDesign, table: str) -> pd.DataFrame:
    """Return a table of the best design above that of the empty one."""
    cases = {"best": found.best, "empty": found.empty}
    return pd.concat([getattr(case, table).assign(design=name) for name, case in cases.items()], ignore_index=True)


def _by_class(found: ReliableDesign) -> Iterator[Block]:
    classes = _stacked(found, "classes").sort_values(["class", "design"], ascending=[True, False])
    classes["design"] = classes.design.map(_DESIGNS)
    shown: Shown = {
        "class": "Class",
        "design": "Design",
        "trips": ("Trips", ",.0f"),
        "disutility_per_trip": ("Disutility per trip", ",.2f"),
        "minutes": ("Mean minutes", ",.2f"),
        "deviation_minutes": ("Deviation, minutes", ",.2f"),
        "park_and_ride_share": ("Park-and-ride", ".1%"),
    }
    yield Table("reliability_classes", classes, "The best design beside the empty one, by class.", shown)
    measures = {"disutility_per_trip": "Disutility", "minutes": "Mean minutes", "deviation_minutes": "Deviation"}
    empty, best = (classes[classes.design == name].set_index("class")[list(measures)] for name in _DESIGNS.values())
    if len(best) > 1:
        figure = bars(
            (1 - best / empty).fillna(0.0).rename(columns=measures), "Fall from building nothing", percent=True
        )
        yield Chart("reliability_classes", figure, "What each class gains from the best design.")
    yield Table("reliability_pairs", _stacked(found, "pairs"), "Disutility, minutes and modes by pair and class.")


def _where(designs: Designs) -> Iterator[Block]:
    lots = designs.best.design.best.lots
    links = _stacked(designs.best.design, "links")
    nodes = designs.network.nodes
    if len(nodes):
        change = np.subtract(*(links.flow[links.design == name].to_numpy() for name in ("best", "empty")))
        figure = change_map(designs.network.network.links, nodes, change, lots.set_index("link").spaces > 0)
        yield Chart("reliability_map", figure, "The reliable design's lots, and its traffic less that with no lot.")
    if lots.spaces.any():
        shown: Shown = {
            "link": "Lot",
            "spaces": ("Spaces", ",d"),
            "cars": ("Cars", ",.0f"),
            "utilisation": ("Cars a space", ".2f"),
            "minutes": ("Minutes to park and board", ",.1f"),
        }
        caption = "The lots. In this model a crowded lot slows parking, but turns nobody away."
        yield Table("reliability_lots", lots[lots.spaces > 0], caption, shown)
    yield Table("reliability_links", links, "Flow, mean minutes and deviation on every link.")


def _variability(settings: Reliability, network: PreparedNetwork) -> Iterator[Block]:
    links = network.network.links
    varying = links.variability[links.variability > 0]
    source = {
        "column": "It comes from the links' variability column.",
        "scenarios": "It is the spread of the link's congested minutes across the scenarios.",
    }[settings.variability]
    extent = f", up to {varying.max():.2f}" if len(varying) else ""
    yield (
        f"A link's variability is the standard deviation of its minutes over their mean. {source} "
        f"It is above 0 on {amount(len(varying))} of {counted(len(links), 'link')}{extent}. "
        "Links are taken to vary independently, which understates the spread of a trip when many slow down together."
    )
    if network.spread is not None:
        yield Table("variability", network.spread, "Each link's minutes by scenario.")


def design_sections(settings: Reliability, designs: Designs) -> Iterator[Section]:
    found = designs.best.design
    blocks: list[Block] = [
        "Travellers take the path of least expected disutility. The averse count a trip's uncertainty against it, the "
        "neutral count only its mean minutes, and the seeking are drawn by the chance of a quick trip. Reliability is "
        "the total disutility of the best design if no link varied, over that of this design: 1 means that variability "
        "costs nothing. Each class has its own scale, so the total follows the most averse.",
        *_by_class(found),
        *_where(designs),
        *_variability(settings, designs.network),
        f"The design's equilibrium has a relative gap of {found.best.gap:.1e} in its worst class, and a "
        f"Fischer–Burmeister gap of {found.best.fischer_burmeister_gap:.1e}. Both are 0 at an exact one.",
    ]
    yield Section("Reliable travel times", blocks, {"reliability.json": found.to_dict()})
    yield sweep_section(settings, designs)
    if settings.published:
        yield published_section(settings, designs)
