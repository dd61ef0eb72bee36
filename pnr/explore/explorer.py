"""A finished study, ready for questions."""

import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd
import shapely

from pnr.analysis.appraisal import Appraisal, appraise_outcome, prices_of
from pnr.demand.choice import NestedLogit
from pnr.demand.market import Market
from pnr.demand.sites import leading_lots
from pnr.explore.drafts import AddedSite, Draft
from pnr.explore.model import DraftScorer, ScoredDraft, draft_of
from pnr.readers.instance import read_instance
from pnr.report.words import site_labels
from pnr.study.added_sites import MisplacedSite, city_study, market_with, read_ahead, recommended_plan, sites_with
from pnr.study.finished import FinishedStudy
from pnr.study.publication import PROVENANCE, SETTINGS
from pnr.support.errors import InputError, located, require_distinct
from pnr.support.ids import among
from pnr.support.jit import all_cores
from pnr.support.text import read_json
from pnr.tables.columns import numbered

# Enough to undo the last added site at once. Each holds a whole instance.
_MODELS_KEPT = 3


def site_table(added: tuple[AddedSite, ...]) -> pd.DataFrame:
    """Return the planner's own sites as a list of sites that has been read."""
    rows = [{"site": site.site, "geometry": shapely.Point(site.x, site.y)} for site in added]
    table = numbered(rows, "New sites")
    return table.assign(role="pickup", existing=False, node=pd.Series(None, table.index, "str"))


class Explorer:
    """The study in a `results` folder, with its `recommended` plan. Any thread may ask it to score a draft."""

    def __init__(self, results: Path) -> None:
        self.finished = FinishedStudy(results)
        self._version = self._version_on_disk()
        self.study = city_study(self.finished)
        self.plan = recommended_plan(self.finished)
        self.choice = NestedLogit(self.plan.theta, self.plan.nest, self.plan.wait)
        folder = self.finished.file("instance")
        self.instance = read_instance(folder)
        if self.study.has_options and (self.instance.options is None or self.instance.catalogue is None):
            raise InputError(f"{folder}: the options or their terms are missing. Run the study again.")
        self.prices = prices_of(self.study.prices, self.instance) if self.study.has_options else None
        self.positions = self._positions()
        self.is_on_earth = bool(self.instance.sites.get("lon", pd.Series()).notna().any())
        self._own = DraftScorer(Market(self.instance, self.choice, all_cores()), self._labels())
        self._with_added = lru_cache(_MODELS_KEPT)(self._extended)
        self._adding = threading.Lock()
        self._scoring = threading.Lock()
        limit = self.plan.budget if self.plan.count is None else self.plan.count
        self.today = Draft(
            objective=self.study.solve.objective, limit=limit or 0, yearly_budget=self.plan.yearly_budget
        )
        with located(str(self.finished.file("plan.json"))):
            self.recommended = self.score(draft_of(self.instance, self.plan.open, self.plan.options, self.today))
        self.recommended_appraisal = self.appraisal(self.recommended)
        if self.study.has_options:
            read_ahead(self.finished)

    def _version_on_disk(self) -> list[bytes]:
        paths = [self.finished.folder / name for name in ("plan.json", SETTINGS, PROVENANCE)]
        return [path.read_bytes() for path in paths if path.is_file()]

    def require_unchanged(self) -> None:
        """Refuse to answer from results that a later run has replaced."""
        if self._version_on_disk() != self._version:
            cause = "the study has been run again since this page was opened"
            raise InputError(f"{self.finished.folder}: {cause}. Stop and restart pnr explore to see the new results.")

    def _positions(self) -> dict[str, list[float]]:
        """Return each site's longitude and latitude, or with no known system its place in the road file's own."""
        path = self.finished.file("sites.geojson")
        try:
            found = {
                item["properties"]["site"]: item["geometry"]["coordinates"] for item in read_json(path)["features"]
            }
            return {site: found[site] for site in self.instance.sites.site}
        except (KeyError, TypeError):
            raise InputError(f"{path}: this does not place every site. Delete it, and run the study again.") from None

    def _labels(self) -> pd.Series:
        """Return what the report calls each site, or with neither the cache nor the inputs its id and name."""
        sites = self.instance.sites.reindex(columns=["site", "name"]).astype({"name": "str"})
        labels = site_labels(sites)
        with suppress(InputError):
            labels.update(site_labels(sites_with(self.finished, sites[:0])))
        return labels

    def _extended(self, added: tuple[AddedSite, ...]) -> DraftScorer:
        require_distinct("New sites", [*self.positions, *(site.site for site in added)])
        table = site_table(added)
        try:
            sites = sites_with(self.finished, table)
        except MisplacedSite:
            raise InputError(
                f"No road lies within {self.study.sites.snap_m:,g} m of there. Click nearer to one."
            ) from None
        market = market_with(self.finished, sites)
        instance = market.instance
        if not among(leading_lots(instance)[table.site], instance.ride.pickup).all():
            transit = self.study.transit
            cause = f"no stop with service lies within a walk of {transit.transfer_m:g} m" if transit else "no line"
            raise InputError(f"Nobody could ride from there: {cause} leads to a destination. Try another place.")
        return DraftScorer(market, site_labels(sites))

    def model(self, added: tuple[AddedSite, ...]) -> DraftScorer:
        """Return the model with the planner's own sites. New ones are routed first."""
        if not added:
            return self._own
        with self._adding:
            return self._with_added(added)

    def score(self, draft: Draft) -> ScoredDraft:
        """Return a draft's equilibrium."""
        model = self.model(draft.added)
        with self._scoring:
            return model.score(draft)

    def appraisal(self, scored: ScoredDraft) -> Appraisal | None:
        """Return what a draft is worth at the study's prices. A study of service on demand has none."""
        return appraise_outcome(scored.market, scored.outcome, scored.today, self.prices) if self.prices else None
