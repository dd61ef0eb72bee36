"""Settings for what Emme's files leave to the modeller: the meaning of modes, and speeds."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pnr.settings.base import Amount, Positive, Settings, Source
from pnr.support.errors import require_distinct

Mode = Annotated[str, Field(pattern=r"^\S$")]
LinkField = Literal["ul1", "ul2", "ul3"]


class EmmeRoads(Settings):
    """How to read an Emme network. Modes are letters, such as `rc`."""

    speed: LinkField | None = None
    """The field that holds the speed, in `speed_unit`."""
    time: LinkField | None = None
    """The field that holds the free-flow time."""
    lane_capacity: LinkField | None = None
    """The field that holds a lane's cars per hour."""
    lines: Source | None = None
    """The transit lines, which show the railways and ferries where the links' own modes do not."""
    rail_modes: str = ""
    """A link that only `lines` of these modes use is closed to cars."""
    ferry_modes: str = ""
    """A link that only `lines` of these modes use has the class `ferry`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("speed", "time", needed=False)
        if (self.lines is None) == bool(self.rail_modes or self.ferry_modes):
            raise ValueError("lines goes together with rail_modes or ferry_modes. Give both, or neither.")
        return self


class LineMode(Settings):
    """How fast the lines of one mode run, in place of each line's own speed."""

    mode: Mode
    """The mode's letter."""
    kmh: Positive | None = None
    """The speed between stops."""
    slowness: Positive | None = None
    """The time between stops over a car's free-flow time on the same links."""
    time: Literal["us1", "us2", "us3"] | None = None
    """The field that holds each segment's minutes."""
    dwell_minutes: Amount | None = None
    """The time at each stop, in place of the file's."""
    rail: bool = False
    """Its stations come before bus stops as candidate sites. Set it for ferries too."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("kmh", "slowness", "time", needed=False)
        return self


class EmmeLines(Settings):
    """Lines with headways, which run on the nodes of the roads."""

    file: Source
    """An Emme file of transit lines."""
    speed_unit: Literal["kmh", "mph"] | None = None
    """The unit of the lines' own speeds. Needed unless `modes` times every line."""
    modes: list[LineMode] = []
    """Running times by mode."""
    timed_headway: Positive = 15.0
    """People wait half of a headway up to this many minutes, and a quarter of the rest, as they time their arrival."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct("transit.lines.modes", [entry.mode for entry in self.modes])
        return self
