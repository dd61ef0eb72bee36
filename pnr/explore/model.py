"""From a draft to its equilibrium, on the study's own model. A change prices one option and keeps all the legs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from pnr.analysis.designs import design_table, options_for
from pnr.city.options.designs import check_designs
from pnr.city.options.parcels import as_enlargements
from pnr.city.options.pricing import priced
from pnr.demand.market import Market
from pnr.demand.outcome import Outcome
from pnr.explore.drafts import Draft, LotDesign
from pnr.support.errors import InputError, nearest
from pnr.tables.columns import numbered
from pnr.tables.instance import Instance

TRAITS = list(LotDesign.model_fields)
Row = dict[str, Any]
# The designs that are not on offer, each with its pickup.
OwnDesigns = tuple[tuple[str, LotDesign], ...]
_TYPED = "options, row 1: "
_TYPES = {"pickup": "str", "spaces": float, "line": "str", "departures": float, "fee": float}
_ROUNDING = 1e-6


def design_of(option: Row) -> LotDesign:
    """Return the design that an option stands for."""
    return LotDesign(**{trait: option[trait] for trait in TRAITS if pd.notna(option.get(trait))})


def _given(design: LotDesign) -> set[str]:
    return set(design.model_dump(exclude_none=True))


@dataclass(frozen=True)
class ScoredDraft:
    """A `draft` that leaves nothing open, with its `outcome` and `today`'s on one `market`.

    `options` has the row of the option in force at each open pickup that has any.
    """

    draft: Draft
    model: "DraftScorer"
    market: Market
    outcome: Outcome
    today: Outcome
    options: dict[str, Row]


class DraftScorer:
    """Scores drafts on one `market`, whose sites have `labels`. It is not safe to share between threads.

    `offered` has the rows of each pickup's options, and `today` that of each existing lot as it stands.
    """

    def __init__(self, market: Market, labels: pd.Series) -> None:
        self.instance = instance = market.instance
        self.labels = labels
        self._market = market
        self.offered: dict[str, list[Row]] = {pickup: [] for pickup in self._market.options.pickups}
        for option in instance.offered.to_dict("records"):
            self.offered[option["pickup"]].append(option)
        self.today = {row["pickup"]: row for rows in self.offered.values() for row in rows if row["existing"]}
        self._priced = lru_cache(maxsize=1000)(self._price)
        self._market_with = lru_cache(maxsize=2)(self._build_market)

    def _offered_as(self, pickup: str, design: LotDesign) -> Row | None:
        return next((option for option in self.offered[pickup] if design_of(option) == design), None)

    def _price(self, pickup: str, design: LotDesign) -> Row:
        """Return the option that `evaluate` would take a design for; the cheapest, if it leaves something open."""
        if not self.offered[pickup]:
            raise InputError(f'"{pickup}" has no size, service or fee to choose in this study.')
        wanted = numbered([{"pickup": pickup, **design.model_dump()}], "options").astype(_TYPES)
        catalogue = self.instance.catalogue
        try:
            if catalogue and _given(design) >= _given(design_of(self.offered[pickup][-1])):
                # Nothing is left open, so there is nothing to look for among the options on offer.
                check_designs(catalogue, wanted)
                allowed = priced(catalogue, wanted).drop(columns=["service_cost", "service_yearly_cost"])
            else:
                allowed = options_for(self.instance, design_table(wanted))[1].sort_values("cost", kind="stable")
        except InputError as error:
            raise InputError(str(error).replace(_TYPED, "")) from None
        return dict(allowed.iloc[0])

    def _build_market(self, own: OwnDesigns) -> tuple[Market, Outcome]:
        market = self._market
        if own:
            rows = pd.DataFrame([self._priced(pickup, design) for pickup, design in own])
            market = market.with_more_options(rows.astype({"line": "str"}))
        return market, market.score()

    def _settled(self, draft: Draft, chosen: Mapping[str, Row]) -> ScoredDraft:
        """Score the draft's sites with the `chosen` options, and the drop-offs that their lines need."""
        names = {pickup: option["option"] for pickup, option in chosen.items()}
        own = [pickup for pickup in chosen if all(row["option"] != names[pickup] for row in self.offered[pickup])]
        market, today = self._market_with(tuple((pickup, design_of(chosen[pickup])) for pickup in sorted(own)))
        options = market.options
        services = options.service[[options.find(*named) for named in names.items()]]
        stops = options.dropoffs[options.stops[services].any(axis=0)]
        outcome = market.score([*draft.lots, *draft.dropoffs, *stops], names)
        lots = {pickup: design_of(option) for pickup, option in chosen.items() if not option["existing"]}
        lots |= {pickup: LotDesign() for pickup in draft.lots if not self.offered[pickup]}
        return ScoredDraft(
            draft.model_copy(update={"lots": lots}), self, market, outcome, today, self.today | dict(chosen)
        )

    def _sizes_to_try(self, pickup: str) -> list[Row]:
        """Return the options on a pickup's worthiest line at the middle frequency, smallest first."""
        options = pd.DataFrame(self.offered[pickup]).reindex(columns=TRAITS)
        if options.line.notna().any():
            options = options[options.line == options.line.dropna().iloc[0]]
            options = options[options.departures == options.departures.quantile(0.5, interpolation="higher")]
        return [self.offered[pickup][place] for place in options.sort_values("spaces", kind="stable").index]

    def _suggested(self, draft: Draft, chosen: Mapping[str, Row], pickups: list[str]) -> dict[str, Row]:
        """Return, for some new lots, the smallest size that holds the riders of an average day."""
        sizes = {pickup: self._sizes_to_try(pickup) for pickup in pickups}
        roomy = self._settled(draft, {**chosen, **{pickup: options[-1] for pickup, options in sizes.items()}})
        riders = roomy.market.probability @ roomy.outcome.riders
        return {
            pickup: next((row for row in options if row["capacity"] >= riders[pickup] * (1 - _ROUNDING)), options[-1])
            for pickup, options in sizes.items()
        }

    def _without_parcels(self, draft: Draft) -> Draft:
        """Return the draft in which a candidate beside a lot is so many more spaces at that lot."""
        catalogue = self.instance.catalogue
        if not (catalogue and draft.lots.keys() - set(catalogue.land.pickup)):
            return draft
        designs = pd.DataFrame({"pickup": pickup, **design.model_dump()} for pickup, design in draft.lots.items())
        _, designs = as_enlargements(catalogue, list(draft.lots), designs.astype(_TYPES))
        return draft.model_copy(update={"lots": {row["pickup"]: design_of(row) for row in designs.to_dict("records")}})

    def score(self, draft: Draft) -> ScoredDraft:
        """Return a draft's equilibrium."""
        for pickup in draft.lots.keys() - self.offered.keys():
            raise InputError(f'"{pickup}" is not a pickup of this study. {nearest(pickup, self.offered)}')
        draft = self._without_parcels(draft)
        designed = {pickup: design for pickup, design in draft.lots.items() if design != LotDesign()}
        chosen = {
            pickup: self._offered_as(pickup, design) or self._priced(pickup, design)
            for pickup, design in designed.items()
        }
        blank = [pickup for pickup in draft.lots if pickup not in chosen | self.today and self.offered[pickup]]
        if blank:
            chosen |= self._suggested(draft, chosen, blank)
        return self._settled(draft, chosen)


def draft_of(instance: Instance, sites: Iterable[str], options: Mapping[str, str], like: Draft) -> Draft:
    """Return the draft of a plan's `sites` and `options`, with the added sites, pins and limit of one `like` it."""
    offered = instance.offered
    changed = offered[(offered.pickup.map(dict(options)) == offered.option) & ~offered.existing]
    new = instance.sites[instance.sites.site.isin(list(sites)) & ~instance.sites.existing]
    lots = dict.fromkeys(new.site[new.role == "pickup"], LotDesign())
    lots |= {option["pickup"]: design_of(option) for option in changed.to_dict("records")}
    # A drop-off that only a line needs must close with that line.
    has_lines = bool(instance.catalogue and instance.catalogue.terms.shuttles)
    dropoffs = [] if has_lines else new.site[new.role == "dropoff"].tolist()
    return like.model_copy(update={"lots": lots, "dropoffs": dropoffs})
