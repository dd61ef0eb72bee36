"""Pickups that are routed and priced by themselves, against the whole study built again with them."""

import pandas as pd
import pytest

from pnr.city import times
from pnr.demand.market import Market
from pnr.explore.drafts import AddedSite
from pnr.explore.explorer import site_table
from pnr.study.added_sites import market_with, sites_with
from pnr.topics.calibration import jobs as calibration
from pnr.topics.city import jobs as city
from pnr.topics.city.results import PreparedSites


def test_only_the_added_pickups_are_routed_and_they_draw_what_a_whole_study_gives(explorer, monkeypatch):
    finished, study = explorer.finished, explorer.study
    added = (AddedSite(site="East", x=0.02, y=-0.01), AddedSite(site="West", x=-0.02, y=0.004))
    sites = sites_with(finished, site_table(added))
    whole = finished.result(
        calibration.instance(study), instead=(city.sites(study), PreparedSites(sites=sites))
    ).instance

    routed = []
    least_costs = times.least_costs

    def counted(arcs, cost, length, starts, ends, threads):
        routed.append(min(len(starts), len(ends)))
        return least_costs(arcs, cost, length, starts, ends, threads)

    monkeypatch.setattr(times, "least_costs", counted)
    market = market_with(finished, sites)
    assert max(routed) == len(added)

    options, expected = (instance.options.set_index("option").sort_index() for instance in (market.instance, whole))
    pd.testing.assert_frame_equal(options, expected, check_like=True)
    chosen = dict(options[options.pickup.isin(["East", "West"])].reset_index().groupby("pickup").option.last())
    dropoffs = list(market.options.dropoffs)
    found, wanted = (one.score(dropoffs, chosen) for one in (market, Market(whole, market.choice)))
    assert (wanted.riders[["East", "West"]] > 0).all(axis=None)
    pd.testing.assert_frame_equal(found.riders, wanted.riders, rtol=1e-9)
    assert tuple(found.totals) == pytest.approx(tuple(wanted.totals), rel=1e-9)
