"""The former name of `objective`, which the appraisal still imports."""

from pnr.location.lots.objective import require_priced

__all__ = ["require_priced"]
