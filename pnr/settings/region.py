"""Settings of a study with no destination area."""

from typing import Annotated

from pydantic import Field

from pnr.settings.base import Settings

Groups = Annotated[int, Field(ge=1, le=10_000)]


class Merging(Settings):
    """How many zones the solver sees in a study with no area. The plan is then scored on all of them."""

    origins: Groups = 400
    """The most origins. Neighbours are merged, and least where most trips start."""
    destinations: Groups = 120
    """The most destinations. Merging is least where trips and transit are many, and where parking prices differ."""
    corrected: bool = False
    """Correct the merged zones' minutes until they carry the riders of all zones."""
