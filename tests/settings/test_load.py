import pytest

from pnr import InputError
from pnr.settings.versions import NEWEST
from pnr.study.load import check_study, read_study, study_from_config
from tests.studies import small_city


def problems(**changes):
    with pytest.raises(InputError) as caught:
        check_study(small_city(**changes), "study.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"choise": {}}, 'study.yaml, choise: this key is unknown. Did you mean "choice"?'),
        ({"scenarios": [{"name": "a", "probability": 1, "speed": []}]}, "scenarios[1].speed: this key is unknown. Did"),
        ({"scenarios": [{"name": "a", "probability": 0.9}]}, "the probabilities sum to 0.9"),
        ({"scenarios": [{"name": "a", "probability": 0.5}] * 2}, 'scenarios: "a" is repeated'),
        ({"scenarios": [{"name": "a"}]}, "scenarios[1].probability: this is missing"),
        ({"solve": {"budget": -1}}, "solve.budget: -1 will not do"),
        ({"costs": {"fare": None}}, "costs.fare: nothing will not do"),
        ({"costs": {"fare": float("nan")}}, "costs.fare: nan will not do"),
        ({"solve": {"budget": 1, "count": 2}}, "budget and count exclude each other"),
        ({"name": "../elsewhere"}, "name: '../elsewhere' will not do"),
        ({"trips": {"file": "absent.csv"}}, 'there is no file "absent.csv"'),
        ({"trips": {"file": {"url": "http://127.0.0.1/a.csv"}}}, "sha256 is missing"),
        ({"sizing": {"design_day": "snwo"}}, 'sizing.design_day: "snwo" is not a scenario. Did you mean "snow"?'),
        ({"kind": "citty"}, 'Did you mean "city"?'),
        ({"version": NEWEST + 1}, "Upgrade pnr"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cause(changes, message):
    assert message in problems(**changes)


def test_every_wrong_setting_is_named_at_once():
    assert len(problems(choice={"theta": 0, "nest": 2}, limits={"acess_minutes": 3}).splitlines()) == 3


def test_every_repeated_name_is_named():
    scenarios = [{"name": name, "probability": 0.25} for name in "aabb"]
    assert [line.split('"')[1] for line in problems(scenarios=scenarios).splitlines()] == ["a", "b"]


def test_traffic_takes_the_costs_of_operation_unless_it_has_its_own():
    operation = {"shuttle_hour_cost": 80, "days_a_year": 200, "site_years": 10}
    shared = check_study(small_city(operation=operation)).traffic
    assert (shared.vehicle_hour_cost, shared.periods_of_use) == (80, 2000)
    assert check_study(small_city(operation=operation, traffic={"vehicle_hour_cost": 9})).traffic.vehicle_hour_cost == 9


def test_a_local_file_with_another_hash_is_refused(tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,trips\n")
    assert "has the SHA-256" in problems(trips={"file": {"path": str(tmp_path / "trips.csv"), "sha256": "0" * 64}})


@pytest.mark.parametrize(
    ("text", "message"),
    [("name: a\nname: b\n", 'line 2: the key "name" is repeated'), ("name: [a\n", "line 2"), ("", "holds no settings")],
)
def test_broken_yaml_is_named_by_line(tmp_path, text, message):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_study(tmp_path / "study.yaml")


def test_ids_and_times_stay_as_typed(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "\ufeffname: no\nroads: {format: generated}\ntrips: {format: generated, window: [7:30, 09:00]}\n"
        "area: {centre: [0, 0], radius_m: 900}\nscenarios: [{name: 2024, probability: 1, close: [{links: [0412]}]}]\n",
        encoding="utf-8",
    )
    study = read_study(tmp_path / "study.yaml")
    assert (study.name, study.trips.window) == ("no", ("7:30", "09:00"))
    assert (study.scenarios[0].name, study.scenarios[0].close[0].links) == ("2024", ["0412"])


def test_the_command_line_changes_the_default_study_with_values_that_came_as_text():
    study = study_from_config({"solve": {"budget": "5000000"}, "pathvars": {}}, [])
    assert (study.name, study.solve.budget, len(study.scenarios)) == ("default", 5e6, 3)


def test_the_default_study_does_not_leak_into_another():
    assert [scenario.name for scenario in study_from_config(small_city(), []).scenarios] == ["normal", "snow"]
