"""The settings that all topics of a city study build on."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import model_validator

from pnr.settings.base import Study
from pnr.settings.forecast import Forecasting
from pnr.settings.inputs import Area, RoadSettings, SiteSettings, TableFile, Transit, TripSettings, Zones
from pnr.settings.model import Choice, Costs, Limits, Solve
from pnr.settings.options import Lines, Spaces
from pnr.settings.records import SpeedRecords
from pnr.settings.region import Merging
from pnr.settings.scenarios import Matrices, Scenario
from pnr.settings.versions import filled, with_defaults
from pnr.support.errors import nearest


class SitesWithAdded(SiteSettings):
    """A study's sites, and after them those that a list of its own adds by their coordinates."""

    added: TableFile


class CitySettings(Study):
    """A city, the model of its travellers, and the limit of its plan."""

    kind: Literal["city"] = "city"
    """The kind of study."""
    currency: str = ""
    """The label of money in the report, such as `€`."""
    roads: RoadSettings | None = None
    """Needed unless there are `matrices`."""
    zones: Zones | None = None
    """Needed if trips name zones that are not nodes of the roads."""
    trips: TripSettings
    """Who travels where."""
    area: Area | None = None
    """Where the destinations and the drop-offs lie. With no area, trips to anywhere that transit serves count."""
    areas: list[Area] = []
    """Several such areas, in place of `area`. A trip from one to another counts."""
    merging: Merging = Merging()
    """The zones that the solver sees, in a study with no area."""
    sites: SiteSettings = SiteSettings()
    """Where one could build."""
    transit: Transit | None = None
    """The service that runs today. Without it, the plan runs shuttles."""
    service: Literal["on-demand", "scheduled"] = "on-demand"
    """`scheduled`: the plan chooses each lot's spaces and line too, and lots fill. `on-demand`: it chooses sites alone,
    lots never fill, and any shuttles run between all sites as riders come."""
    spaces: Spaces | None = None
    """The sizes and prices of lots. With options only."""
    lines: Lines | None = None
    """The shuttle lines to choose from. With options only."""
    matrices: Matrices | None = None
    """Travel times between zones, in place of routing."""
    speed_records: SpeedRecords | None = None
    """Dated link speeds, from which scenarios pick their days."""
    scenarios: list[Scenario] = [Scenario(name="normal", probability=1)]
    """The kinds of day."""
    costs: Costs = Costs()
    """Generalised cost."""
    limits: Limits = Limits()
    """Access and egress."""
    forecast: Forecasting = Forecasting()
    """The forecast's errors, and the times at which people park."""
    choice: Choice = Choice()
    """How travellers choose."""
    solve: Solve = Solve()
    """The budget and the method."""

    def hours_of(self, scenario: Scenario) -> float:
        """How long a scenario's period lasts."""
        return (scenario.trips or self.trips).hours

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.scenarios]

    @property
    def probabilities(self) -> dict[str, float]:
        """Each scenario's probability, by name."""
        return {scenario.name: scenario.probability for scenario in self.scenarios}

    @property
    def routed_scenarios(self) -> list[Scenario]:
        """The scenarios whose times come from the roads, and not from matrices."""
        return [scenario for scenario in self.scenarios if not (scenario.matrices or self.matrices)]

    @property
    def destination_areas(self) -> list[Area]:
        """The study's areas. A region has none."""
        return [self.area] if self.area else self.areas

    @property
    def has_options(self) -> bool:
        """Whether the plan chooses spaces and service too, and lots fill."""
        return self.service == "scheduled"

    @property
    def _given_rides(self) -> list[bool]:
        """For each scenario, whether timetables or a matrix say how people ride."""
        everywhere = bool(self.transit or (self.matrices and self.matrices.ride))
        return [everywhere or bool(scenario.matrices and scenario.matrices.ride) for scenario in self.scenarios]

    @property
    def runs_shuttles(self) -> bool:
        """Whether some scenario has neither timetables nor a matrix to say how people ride."""
        return not all(self._given_rides)

    @property
    def runs_lines(self) -> bool:
        """Whether the plan has shuttle lines of its own."""
        return self.has_options and (self.mixes_services or not any(self._given_rides))

    @property
    def mixes_services(self) -> bool:
        """Whether the plan's own lines run beside timetables."""
        return bool(self.transit and self.lines and self.lines.with_transit)

    @property
    def has_rent(self) -> bool:
        """Whether the sites that are marked as leased are priced so."""
        return self.spaces is not None and self.spaces.rent is not None

    def needs_options(self, key: str, is_set: bool) -> Iterator[str]:
        """Say so if a study of service on demand sets a key that only works with options."""
        if is_set and not self.has_options:
            yield (
                f"{key}: this needs a study that chooses spaces and service too. Set version: 2, whose default is "
                "service: scheduled."
            )

    def replaced_by_options(self, section: str, **instead: str) -> Iterator[str]:
        """Say so if a study with options sets keys that it does not read. Each comes with what to use `instead`."""
        settings = getattr(self, section)
        for key, other in instead.items():
            if self.has_options and settings.is_changed(key):
                yield f"{section}.{key}: scheduled service does not read this. Use {other}."

    def _option_conflicts(self) -> Iterator[str]:
        yield from self.needs_options("spaces", self.spaces is not None)
        yield from self.needs_options("lines", self.lines is not None)
        if self.has_options and any(self._given_rides):
            if not all(self._given_rides):
                yield "scenarios: only some have a ride matrix. Give it under matrices for all of them, or for none."
            if self.lines != Lines() and not self.mixes_services:
                beside = ", or set lines.with_transit: true" if self.transit else ""
                yield f"lines: the study's timetables or ride matrix give the service already. Remove lines{beside}."
        matrices = (self.matrices, *(scenario.matrices for scenario in self.scenarios))
        if self.mixes_services and any(given and given.ride for given in matrices):
            yield "lines.with_transit: a ride matrix replaces the timetables' rides. Remove one of the two."
        if self.runs_lines and any(self.hours_of(scenario) != self.trips.hours for scenario in self.scenarios):
            yield "scenarios: a line runs for the same hours in all of them. Give their trips the study's trips.hours."

    def _solve_conflicts(self) -> Iterator[str]:
        yield from self.needs_options("solve.yearly_budget", self.solve.yearly_budget is not None)
        yield from self.needs_options("solve.objective", self.solve.objective not in ("expected", "worst-case"))
        for key, methods in (("method", [self.solve.method]), ("compare", self.solve.compare)):
            if self.has_options and (published := sorted(set(methods) - {"auto", "search"})):
                yield (
                    f'solve.{key}: "{published[0]}" cannot choose among options. Use auto or search, or set version: 1 '
                    "for the model that it was made for."
                )

    def _area_conflicts(self) -> Iterator[str]:
        if self.area and self.areas:
            yield "area and areas exclude each other. Keep one."
        if self.destination_areas:
            if self.merging != Merging(corrected=self.merging.corrected):
                yield "merging: zones are merged only in a study with no area. Remove merging."
            return
        if self.runs_shuttles or self.mixes_services:
            yield "area: this is missing, and shuttles need one. Give an area, or transit to serve the whole region."
        if self.sites.dropoffs:
            yield "sites.dropoffs: with no area, people get off at any stop. Remove it, or give an area."
        if any(scenario.trips for scenario in self.scenarios):
            yield "scenarios: with no area, all scenarios share the study's trips. Scale them with trip_factor."

    def conflicts(self) -> Iterator[str]:
        """Say where a section lacks another that it needs, or names a scenario that is not there."""
        yield from self._option_conflicts()
        yield from self._area_conflicts()
        yield from self._solve_conflicts()
        scenarios = self.scenarios
        routed = self.routed_scenarios
        if not self.roads and (routed or not self.zones):
            yield "roads: this is missing. Give roads, or zones and matrices."
        if not self.zones and any(
            trips and trips.gravity for trips in (self.trips, *(scenario.trips for scenario in scenarios))
        ):
            yield "zones: this is missing, and the gravity model needs their population and jobs. Add zones."
        if not self.transit and any(scenario.suspend for scenario in scenarios):
            yield "scenarios: suspend needs timetables. Add transit, or remove suspend."
        if self.sites.at in ("zones", "population") and not self.zones and self.trips.format != "generated":
            yield f"zones: this is missing, and sites.at is {self.sites.at}. Add zones."
        if not self.speed_records and any(scenario.recorded for scenario in scenarios):
            yield "scenarios: recorded needs records to pick from. Add speed_records, or remove recorded."
        if self.speed_records and not self.roads:
            yield "speed_records: these need roads. Add roads, or remove speed_records."
        if any(scenario.names_roads for scenario in scenarios if scenario not in routed):
            yield "scenarios: matrices have no roads to close or slow one by one. Give that scenario its own matrices."

    def unknown_scenario(self, key: str, name: str | None) -> Iterator[str]:
        """Say so if a setting names a scenario that is not there."""
        names = self.scenario_names
        if name is not None and name not in names:
            yield f'{key}: "{name}" is not a scenario. {nearest(name, names)}'

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        if isinstance(content.get("area"), list) and "areas" not in content:
            content = {"areas" if key == "area" else key: value for key, value in content.items()}
        whole = with_defaults(content)
        if whole.get("service") == "scheduled":
            return filled(whole, {"spaces": {}, "lines": {}})
        # Service on demand has no spaces, whatever their defaults.
        return whole | {"spaces": content.get("spaces")}
