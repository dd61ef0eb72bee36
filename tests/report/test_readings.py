"""The report names input files as the study does."""

from pnr.report.readings import short_paths
from pnr.settings.base import Source


def test_the_default_studys_files_are_shown_without_the_folder_of_the_install():
    path = Source(path="generated:railway").local / "stops.txt"
    assert short_paths(f"{path}: 1 row is left out.") == "generated:railway/stops.txt: 1 row is left out."
