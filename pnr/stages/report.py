"""The report of any kind of study."""

from importlib import import_module
from typing import Any

from pnr.folders import Files, Folder
from pnr.report.charts import house_style
from pnr.report.page import report_files
from pnr.settings.load import study_class

# The modules of `pnr.report.sections`, in the order of the page.
_TOPICS = {
    "city": (
        "decision",
        "riders",
        "spaces",
        "own_plans",
        "operation",
        "resilience",
        "sweeps",
        "calibration",
        "traffic",
        "city_reliability",
        "comparison",
        "account",
    ),
    "ring-cities": ("ring_cities",),
    "lots": ("lots",),
    "network": ("network",),
}


def _opened(part: Any) -> Any:
    if isinstance(part, dict):
        return {name: _opened(item) for name, item in part.items()}
    return [_opened(item) for item in part] if isinstance(part, list) else Folder(part)


def build_report(*, study: dict[str, Any], parts: dict[str, Any]) -> Files:
    settings, folders = study_class(study["kind"]).model_validate(study), _opened(parts)
    topics = [import_module(f"pnr.report.sections.{name}") for name in (*_TOPICS[settings.kind], "assumptions")]
    with house_style():
        sections = [section for topic in topics for section in topic.sections(settings, folders)]
        return report_files(settings.title or settings.name, sections)
