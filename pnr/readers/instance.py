"""Location instances on disk."""

from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from pnr.readers.catalogue import catalogue_files, read_catalogue
from pnr.readers.folder import FORMAT_FILE, find_table, read_versioned, require_table
from pnr.readers.table import Wanted, header_score, read_cells
from pnr.settings.forecast import Forecasting
from pnr.support.errors import InputError, gather
from pnr.tables.coefficients import Coefficients
from pnr.tables.columns import DECIMAL_IDS, source_of
from pnr.tables.instance import COLUMNS, Instance, checked, columns_of, of_checked
from pnr.tables.options import saves_money

VERSION = 3
_COEFFICIENTS = "coefficients.json"
_COEFFICIENTS_VERSION = 1


def _read(folder: Path, name: str, has_options: bool, as_written: bool) -> pd.DataFrame:
    wanted = Wanted(header_score(columns_of(name, with_lines=has_options)), as_written=as_written)
    table = checked(name, read_cells(require_table(folder, name), wanted), with_lines=has_options)
    if table.empty and name in ("sites", "trips", "options"):
        raise InputError(f"{source_of(table)}: there are no rows under the header. Check that the file is whole.")
    return table


def _read_coefficients(path: Path) -> Coefficients:
    if not path.exists():
        return Coefficients()
    stored = read_versioned(path, _COEFFICIENTS_VERSION)
    try:
        values, prior = ({name: float(value) for name, value in stored[key].items()} for key in ("values", "prior"))
        return Coefficients(values, prior, Forecasting.model_validate(stored["forecasting"]))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{path}: this is not as a study wrote it. Run the study again, or remove the file.") from None


def _coefficient_files(coefficients: Coefficients) -> dict[str, object]:
    stored = {"values": dict(coefficients.values), "prior": dict(coefficients.prior)}
    stored["forecasting"] = coefficients.forecasting.model_dump(mode="json")
    return {_COEFFICIENTS: {"version": _COEFFICIENTS_VERSION, **stored}} if coefficients.values else {}


def _instance(folder: Path, *, as_written: bool) -> Instance:
    has_options = find_table(folder, "options") is not None
    names = [*COLUMNS, "options"] if has_options else COLUMNS
    tables = gather(*(partial(_read, folder, name, has_options, as_written) for name in names))
    return of_checked(
        dict(zip(names, tables, strict=True)),
        catalogue=read_catalogue(folder) if has_options else None,
        coefficients=_read_coefficients(folder / _COEFFICIENTS),
    )


def read_instance(folder: str | PathLike[str]) -> Instance:
    """Read an instance.

    Args:
        folder: Holds the six tables as Parquet or CSV files, and `options` if there are any.
    """
    folder = Path(folder)
    if (folder / FORMAT_FILE).exists():
        read_versioned(folder / FORMAT_FILE, VERSION)
    try:
        return _instance(folder, as_written=True)
    except InputError as error:
        # A plan gives its ids back as they were written, so 1.0 is 1 only where the tables would not match otherwise.
        if DECIMAL_IDS not in str(error):
            raise
        return _instance(folder, as_written=False)


def _version_of(instance: Instance) -> int:
    """Return the earliest version that holds all of an instance, so that no release reads one in part."""
    if instance.options is None:
        return 1
    mixes_services = instance.catalogue is not None and instance.catalogue.land.has_transit.any()
    return VERSION if mixes_services or saves_money(instance.options).any() else 2


def instance_files(instance: Instance) -> dict[str, object]:
    """Return the files of an instance folder by name, for `write_folder`."""
    tables = {f"{name}.parquet": table for name, table in instance.tables().items()}
    catalogue = catalogue_files(instance.catalogue) if instance.catalogue else {}
    about = {FORMAT_FILE: {"format": "pnr instance", "version": _version_of(instance)}}
    return {**tables, **catalogue, **_coefficient_files(instance.coefficients), **about}
