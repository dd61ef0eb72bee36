"""What a calibration returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pnr.demand.choice import NestedLogit
from pnr.demand.expected_use import ERRORS
from pnr.demand.forecast import folding
from pnr.demand.forecast.validation import Score, called_full, error_of, score
from pnr.demand.utility import CONSTANT
from pnr.settings.forecast import Forecasting
from pnr.tables.instance import Instance, with_own_tables


@dataclass(frozen=True)
class Tastes:
    """θ, λ, the weights of a minute of driving to the lot and of waiting, and minutes added to every route."""

    theta: float
    nest: float
    drive_weight: float
    wait_weight: float
    constant_minutes: float = 0.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """The choice model, fitted to today's use of park-and-ride.

    Attributes:
        theta: The fitted θ.
        constant_minutes: The minutes to add to the mode constant. Walking to transit gets them too in a study that
            has one constant for both.
        theta_error: The standard error of θ, if it has one.
        constant_error: That of the constant.
        fit: The `observed` and `fitted` riders, and those `before` calibration.
        notes: What was left out or assumed, and warnings of a fit that no planner would believe.
        nest: The λ that it holds with.
        wait: The minutes that the choice model adds to every route.
        scenario: The one that was observed.
    """

    theta: float
    constant_minutes: float
    theta_error: float | None = None
    constant_error: float | None = None
    fit: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    notes: tuple[str, ...] = ()
    nest: float = 1.0
    wait: float = 0.0
    scenario: str | None = None

    @property
    def choice(self) -> NestedLogit:
        """The choice model to use with `applied(instance)`."""
        return NestedLogit(self.theta, self.nest, self.wait)

    def errors(self, settings: Forecasting) -> Forecasting:
        """Return a study's settings of the forecast, with the errors that remain after this fit.

        Args:
            settings: Those before it.
        """
        return settings if self.fit.empty else settings.model_copy(update={"region_error": (1.0, 1.0)})

    def _with_values(self, instance: Instance) -> Instance:
        """Return the instance with the fitted coefficients and the lots' constants, at the fitted θ."""
        prior = {"theta": self.theta, "nest": self.nest}
        instance = folding.with_changes(instance, {CONSTANT: self.constant_minutes}, {}, prior)
        return folding.with_lot_minutes(instance, folding.uncounted_minutes(instance, self.choice))

    def applied(self, instance: Instance, theta: float | None = None) -> Instance:
        """Return the instance with the fit in its minutes. `access.lot_minutes` is the part that is a lot's own.

        Args:
            instance: the one that was fitted, or one built alike, such as with another fare.
            theta: if given, all minutes are scaled so that this θ acts as the fitted one.
        """
        return as_planned(self, with_fitted_values(self, instance), theta)


def with_fitted_values(fit: Calibration, instance: Instance) -> Instance:
    """Return the instance whose lots draw their median demand under a fit. This is the first half of `applied`."""
    return fit._with_values(folding.without_forecast(instance))


def as_planned(fit: Calibration, instance: Instance, theta: float | None) -> Instance:
    """Return an instance `with_fitted_values` as plans see it. This is the second half of `applied`."""
    instance = folding.scaled(instance, fit.theta / (theta or fit.theta))
    choice = replace(fit.choice, theta=theta or fit.theta)
    return folding.on_expected_use(instance, choice, fit.scenario, fit.errors(instance.coefficients.forecasting))


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast(Calibration):
    """A calibration with lots that fill, and its test on counts that it has not seen.

    Attributes:
        drive_weight: the fitted weight of a minute's drive to the lot.
        wait_weight: that of a minute's wait.
        given: the tastes that the fit started from, with the weights that the instance's minutes have.
        values: by parameter, its `value` and standard `error`, the value it was `held_toward`, and its `status`.
        covariance: that of the logarithms of θ, λ and the two weights.
        lots: by open pickup, its `count`, `capacity`, `riders` from `low` to `high`, its median `demand`, and its
            constant in `minutes`.
        held_out: by counted pickup, the forecasts of fits that did not see its station's counts, and their baselines.
        later: forecasts of later years' counts, and their baselines.
        year: the one that was fitted, if the counts hold several.
        warnings: those of the `notes` that cast doubt on the fit.
        changes: what the fit adds to each coefficient of the instance.
        origins: by `origin`, the `minutes` that a new site takes from the constants of the lots that draw on it.
        lot_error: the multiples of its forecast that hold a new site's demand 8 times in 10, at 100 riders.
    """

    drive_weight: float
    wait_weight: float
    given: Tastes
    values: pd.DataFrame = field(repr=False)
    covariance: pd.DataFrame = field(repr=False)
    lots: pd.DataFrame = field(repr=False)
    held_out: pd.DataFrame = field(repr=False)
    later: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    year: int | None = None
    warnings: tuple[str, ...] = ()
    changes: Mapping[str, float] = field(default_factory=dict, repr=False)
    origins: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    lot_error: tuple[float, float] = (1.0, 1.0)

    @property
    def tastes(self) -> Tastes:
        """The main values that hold at every lot."""
        return Tastes(self.theta, self.nest, self.drive_weight, self.wait_weight, self.constant_minutes + self.wait)

    @property
    def spaces_known(self) -> Score | None:
        """The held-out score, beside every lot equally full. It is None with too few counts."""
        return score(self.held_out, spaces_known=True)

    @property
    def spaces_unknown(self) -> Score | None:
        """The held-out score of lots forecast as new sites are, beside the median count."""
        return score(self.held_out, spaces_known=False)

    def errors(self, settings: Forecasting) -> Forecasting:
        """Return a study's settings of the forecast, with the errors that remain after this fit.

        Args:
            settings: Those before it.
        """
        # All new sites share the error of the level, which is that of a mean over the counts.
        shared = tuple(multiple ** (1 / np.sqrt(len(self.fit))) for multiple in self.lot_error)
        return settings.model_copy(update={"lot_error": self.lot_error, "region_error": shared})

    def _with_values(self, instance: Instance) -> Instance:
        fitted = self.values.value.drop(["size_weight", "size_overlap"])
        instance = folding.with_changes(instance, self.changes, fitted.to_dict(), self.values.held_toward[fitted.index])
        served = self.lots[self.lots.served]
        of_neighbours = folding.catchment_minutes(instance, self.choice, self.scenario, self.origins)
        instance = folding.with_lot_minutes(instance, served.minutes.combine_first(of_neighbours))
        errors = served[[*ERRORS, "counted"]].reindex(instance.sites.site).set_axis(instance.sites.index)
        return with_own_tables(instance, sites=instance.sites.assign(**errors))

    def to_dict(self) -> dict[str, Any]:
        """Return what `pnr calibrate` writes."""
        known = self.spaces_known
        unknown = self.spaces_unknown
        full = called_full(self.held_out)
        return {
            "version": 2,
            **asdict(self.tastes),
            "constant_minutes": self.constant_minutes,
            "theta_error": self.theta_error,
            "constant_error": self.constant_error,
            **(asdict(known) if known else {"error": None, "baseline_error": None, "coverage": None}),
            "choice_model_error": error_of(self.held_out.choice_model, self.held_out["count"]) if known else None,
            "spaces_unknown": asdict(unknown) if unknown else None,
            "full_lots": {
                "counted": int(full.is_full.sum()),
                "forecast": int(full.called_full.sum()),
                "both": int(full.all(axis=1).sum()),
            },
            "lot_error": list(self.lot_error),
            "scenario": self.scenario,
            "year": self.year,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "values": _plain(self.values).to_dict("index"),
            **{name: self.lots[name].to_dict() for name in ("riders", "low", "high", "demand")},
            "lot_minutes": self.lots.minutes.to_dict(),
            "held_out": _plain(self.held_out).to_dict("index"),
            "later": _plain(self.later).to_dict("records"),
        }


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with None for the numbers that JSON lacks."""
    return table.astype(object).where(table.notna() & ~table.isin([np.inf]), None)
