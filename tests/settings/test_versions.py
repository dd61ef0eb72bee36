"""The defaults of each version of a study, and the keys that it reads."""

import pytest

from pnr.settings.versions import DEFAULTS, with_defaults
from pnr.study.load import check_study
from pnr.support.errors import InputError
from pnr.topics.sweeps.settings import variant
from tests.studies import config, small_city


def test_each_version_has_its_own_defaults_and_a_sweep_keeps_them():
    first = check_study(small_city())
    second = check_study(small_city(version=2, costs={"walk_weight": 3}))
    assert (first.costs.drive_weight, first.limits.access_minutes, first.sites.clear_m, first.offer) == (1, 10, 0, None)
    for study in (second, variant(second, {("costs", "fare"): 0})):
        assert (study.costs.drive_weight, study.costs.walk_weight, study.limits.access_minutes) == (2, 3, 20)
    assert check_study(second.model_dump(mode="json")) == second
    assert not check_study(config("lyon-paper")).has_options


@pytest.mark.parametrize("version", DEFAULTS)
def test_a_version_is_only_its_defaults(version):
    written_out = with_defaults(small_city(version=version)) | {"version": 1}
    assert check_study(written_out).model_copy(update={"version": version}) == check_study(small_city(version=version))


def test_a_later_version_keeps_the_defaults_that_it_does_not_change(monkeypatch):
    later = max(DEFAULTS) + 1
    monkeypatch.setitem(DEFAULTS, later, {"costs": {"walk_weight": 3, "fare": 4}})
    costs = with_defaults({"version": later, "costs": {"fare": 0}})["costs"]
    assert (costs["drive_weight"], costs["walk_weight"], costs["fare"]) == (3.59, 3, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spaces": {"upkeep": 1}}, "spaces: this needs a study that chooses spaces and service too. Set version: 2"),
        ({"solve": {"yearly_budget": 1}}, "solve.yearly_budget: this needs"),
        ({"solve": {"objective": "car-km"}}, "solve.objective: this needs"),
        ({"evaluate": [{"lots": [{"site": "P1"}]}]}, "evaluate.lots: this needs"),
        ({"version": 2, "sizing": {"max_spaces": 90}}, "does not read this. Use spaces.max_spaces"),
        ({"version": 2, "traffic": {"seats": 9}}, "Use operation.seats"),
        ({"version": 2, "solve": {"compare": ["milp"]}}, '"milp" cannot choose among options'),
    ],
)
def test_a_setting_that_its_version_would_not_read_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        check_study(small_city(**changes))
