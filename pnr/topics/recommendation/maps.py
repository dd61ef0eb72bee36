"""The plan on the interactive map, and on paper."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import shapely

from pnr.report.blocks import Map
from pnr.report.maps import backdrop, svg_path
from pnr.report.plan_map import COLOURS, MOST_NAMES, REGION_M, Change, PlanPicture, draw_plan
from pnr.report.tiles import tile_frame
from pnr.report.words import rough_money
from pnr.support.arrays import Floats
from pnr.tables.roads import Roads
from pnr.topics.recommendation.catchments import SHARE, catchments
from pnr.topics.recommendation.city_plan import CityPlan
from pnr.topics.recommendation.lines import Shapes
from pnr.topics.settings import CityStudy

# More catchments than this hide one another, so each then shows only once its lot is picked.
_MOST_CATCHMENTS = 3
_MANY_LOTS = 40
_AROUND_M = 3000.0
_OF_A_MARK = ["k", "builds", "change", "spaces", "more", "size", "named", "outlines"]


def _open_sites(city_plan: CityPlan) -> pd.DataFrame:
    """Return the open sites as `PlanPicture` has them, and whether the map `outlines` each one's catchment."""
    sites = city_plan.sites.reset_index(drop=True)
    more = sites.spaces.mask(sites.existing)
    builds = ~sites.existing
    if city_plan.scored:
        lots = city_plan.scored.lots.set_index("pickup")
        more = sites.site.map(lots.spaces - lots.spaces_today).astype(float)
        sites["spaces"] = sites.site.map(lots.spaces).astype(float).fillna(sites.spaces)
        builds |= sites.site.isin(lots.index[lots.changed])
    is_parcel = ~sites.site.isin(city_plan.plan.open)
    change = np.select(
        [sites.role == "dropoff", ~builds, is_parcel, ~sites.existing, more > 0, more < 0],
        [Change.DROPOFF, Change.NONE, Change.LARGER, Change.NEW, Change.LARGER, Change.SMALLER],
        Change.FEE_OR_SERVICE,
    )
    sites = sites.assign(builds=builds, change=change, more=more.fillna(0.0))[sites.open]
    sites = sites.assign(size=np.sqrt(sites.more.abs() / max(1.0, sites.more.abs().max())))
    sites = sites.sort_values(["builds", "size", "riders"], ascending=False, kind="stable")
    is_lot = (sites.role == "pickup") & ~is_parcel[sites.index]
    named = is_lot & (sites.builds | (not sites.builds[is_lot].any()))
    return sites.assign(named=named, outlines=named & (named.sum() <= _MOST_CATCHMENTS))


def _plan(city_plan: CityPlan, corner: Floats) -> dict[str, Any]:
    """Sites go by their position among all candidates. Flows are the expected ones, and then each scenario's."""
    recommended = city_plan.is_recommended
    position = {site: place for place, site in enumerate(city_plan.sites.site)}
    opened = _open_sites(city_plan)
    by_scenario = [
        city_plan.routes[city_plan.routes.scenario == scenario.name] for scenario in city_plan.study.scenarios
    ]
    return {
        "label": city_plan.limit_label + (" (recommended)" if recommended else ""),
        "recommended": recommended,
        "summary": city_plan.summary,
        "open": opened.reset_index(names="k")[_OF_A_MARK].fillna({"spaces": 0}).round(2).to_dict("records"),
        "catchments": {position[site]: svg_path([shape], corner) for site, shape in catchments(city_plan).items()},
        "costs": {
            position[site.site]: rough_money(site.cost, city_plan.study.currency)
            for site in (city_plan.scored.sites.itertuples() if city_plan.scored else ())
            if site.cost
        },
        "lines": [
            {"pickup": position[lot.pickup], "line": lot.line, "departures": lot.departures}
            for lot in city_plan.lines.itertuples()
        ],
        "flows": [
            list(zip(map(position.get, on.pickup), map(position.get, on.dropoff), on.riders.round(3), strict=True))
            for on in (city_plan.expected, *by_scenario)
        ],
    }


def _tiles(study: CityStudy, roads: Roads, corner: Floats, size: Floats) -> dict[str, Any] | None:
    is_generated = study.roads and study.roads.is_generated
    if is_generated or not study.tiles.url or not (frame := tile_frame(roads, corner, size)):
        return None
    address = urlsplit(study.tiles.url)
    return frame | {
        "url": study.tiles.url,
        "credit": study.tiles.credit,
        "origin": f"{address.scheme}://{address.netloc}",
    }


def _focus(opened: pd.DataFrame, corner: Floats) -> list[float] | None:
    """Return the box round what a plan builds, if the many lots of a region would hide that."""
    built = opened[opened.builds]
    if built.empty or (opened.role == "pickup").sum() <= _MANY_LOTS:
        return None
    points = (built[["x", "y"]].to_numpy(float) - corner) * (1, -1)
    return [*(points.min(axis=0) - _AROUND_M).tolist(), *(points.max(axis=0) + _AROUND_M).tolist()]


def _key(best: CityPlan, layers: Mapping[str, Any]) -> dict[str, str]:
    """Return the words for the layers that need them."""
    unused = "" if best.decision.city.timetable else " (not modelled)"
    words = {
        "catchments": f"Where {SHARE:.0%} of a lot's riders start",
        "shuttles": "Shuttle line",
        "rail": f"Rail{unused or ' or ferry'}",
        "bus": f"Bus{unused}",
        "area": "Destination area",
    }
    return {name: text for name, text in words.items() if len(layers[name])}


def _picture(study: CityStudy, best: CityPlan, shapes: Shapes) -> PlanPicture:
    """Return what the map on paper shows."""
    city = best.decision.city
    timetable = city.timetable.timetable if city.timetable else None
    stations = city.timetable.stations if city.timetable else None
    area = shapely.from_wkt(city.trips[0].area_wkt)
    under = backdrop(city.roads.roads, area, city.sites.landmarks, timetable, stations)
    credit = (study.roads and study.roads.file and study.roads.file.credit) or ""
    opened = _open_sites(best)
    outlined = [shape for site, shape in catchments(best).items() if site in set(opened.site[opened.outlines])]
    shuttles = [shapely.LineString(shapes[line]) for line in best.lines.line]
    key = _key(best, under.layers | {"catchments": outlined, "shuttles": shuttles})
    return PlanPicture(backdrop=under, catchments=outlined, shuttles=shuttles, sites=opened, key=key, credit=credit)


def _on_page(point: Any, corner: Floats) -> dict[str, int]:
    """Return a row's position in whole metres from the map's top left corner."""
    left, top = corner
    return {"x": round(point.x - left), "y": round(top - point.y)}


def _candidates(best: CityPlan, corner: Floats) -> list[dict[str, Any]]:
    return [
        {
            "id": site.site,
            "label": site.label,
            "caption": site.caption,
            "pickup": site.role == "pickup",
            "existing": bool(site.existing),
            "cost": rough_money(cost, best.study.currency),
            **_on_page(site, corner),
        }
        for site, cost in zip(best.sites.itertuples(), best.decision.city.sites.sites.cost, strict=True)
    ]


def plan_map(study: CityStudy, best: CityPlan, plans: Sequence[CityPlan], shapes: Shapes) -> Map:
    """Return the map of some `plans`, of which paper shows the `best`."""
    picture = _picture(study, best, shapes)
    sites = best.sites
    points = sites[["x", "y"]].to_numpy(float)
    corner = np.array([points[:, 0].min(), points[:, 1].max()])
    size = np.ptp(points, axis=0)
    box = [0, 0, *size.tolist()]
    data = {
        "box": box,
        "focus": _focus(picture.sites, corner) or box,
        "layers": {name: svg_path(layer, corner) for name, layer in picture.backdrop.layers.items()},
        "places": [{"name": place.name, **_on_page(place, corner)} for place in picture.backdrop.places.itertuples()],
        "lines": {line: svg_path([shapely.LineString(points)], corner) for line, points in shapes.items()},
        "sites": _candidates(best, corner),
        "scenarios": ["Average day", *study.scenario_names],
        "plans": [_plan(city_plan, corner) for city_plan in plans],
        "colours": COLOURS,
        "most_names": MOST_NAMES,
        "region_metres": REGION_M,
        "key": picture.key,
        "tiles": _tiles(study, best.decision.city.roads.roads, corner, size),
        "credit": picture.credit,
    }
    return Map(data, partial(draw_plan, picture=picture))
