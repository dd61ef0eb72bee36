"""`auto` on instances with options, against an enumeration of every plan."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import pnr
from pnr.location.lots.bound.rounding import GuidedSearch
from pnr.location.lots.local_search import LocalSearch
from pnr.readers.instance import instance_files
from pnr.support.writing import write_folder
from tests.location.lot_cases import OBJECTIVES, lot_case, managed_case


@pytest.fixture
def without_search(monkeypatch):
    """The search finds nearly every small optimum, and would hide a false bound. Leave the tree to find them."""
    monkeypatch.setattr(LocalSearch, "begin", lambda _search: None)
    monkeypatch.setattr(GuidedSearch, "explore", lambda _search, _allowed: None)


def assert_best_of(case, plan, plans, values):
    best = values.max()
    tolerance = 1e-7 * max(np.abs(case.every_value).max(), 1e-3)
    found = case.plan_of(plan.open, plan.options)
    assert found in plans
    assert plan.objective == pytest.approx(values[plans.index(found)], abs=tolerance)
    assert plan.objective == pytest.approx(best, abs=tolerance)
    assert plan.status == "optimal"
    assert min(bound for _, _, bound in plan.history if bound is not None) >= best - tolerance
    assert (plan.cost, plan.yearly_cost) == pytest.approx(case.costs(found)[:2])


@pytest.mark.usefixtures("without_search")
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_tree_alone_finds_and_proves_the_optimum(objective):
    for seed in range(OBJECTIVES.index(objective), 200, len(OBJECTIVES)):
        case = lot_case(seed)
        assert_best_of(case, case.locate(), case.plans, case.every_value)


@pytest.mark.usefixtures("without_search")
def test_the_tree_proves_the_optimum_where_lots_charge_shrink_and_close():
    closes = 0
    pays_for_another = 0
    for seed in [*range(24), *range(27, 72, 4)]:
        case = managed_case(seed)
        plan = case.locate()
        assert_best_of(case, plan, case.plans, case.every_value)
        lots = [lot for lot in case.plan_of(plan.open, plan.options)[0] if lot and not lot["existing"]]
        closes += "m4" in plan.options.values()
        pays_for_another += case.arguments.get("budget") == 0 and any(lot["cost"] > 0 for lot in lots)
    assert closes >= 3
    assert pays_for_another >= 3


def test_the_search_alone_finds_the_best_fees_and_sizes():
    for seed in range(3, 32, 4):
        case = managed_case(seed)
        assert case.locate(method="search").objective == pytest.approx(case.every_value.max(), rel=1e-6, abs=1e-9)


def test_a_pin_beyond_the_budget_is_paid_for_by_giving_spaces_up():
    case = managed_case(4)
    keep = [place for place, (lots, _) in enumerate(case.plans) if lots[0]["option"] == "m5"]
    plan = case.locate(pins=pnr.Pins(options={"P0": "m5"}))
    assert case.arguments["budget"] == 0
    assert_best_of(case, plan, [case.plans[place] for place in keep], case.every_value[keep])


def test_auto_with_its_search_proves_the_optimum():
    for seed in range(200, 208):
        case = lot_case(seed)
        assert_best_of(case, case.locate(), case.plans, case.every_value)


def test_the_cases_have_full_lots_and_some_in_which_building_nothing_wins():
    cases = [lot_case(seed) for seed in range(OBJECTIVES.index("net-benefit"), 200, len(OBJECTIVES))]
    best = [case.plans[case.every_value.argmax()] for case in cases]
    assert sum(case.costs(plan)[0] == 0 for case, plan in zip(cases, best, strict=True)) >= 5
    assert sum(case.every_value.max() > 1e-6 for case in cases) >= 20
    assert sum((case.settle([plan])[2] < 1).any() for case, plan in zip(cases, best, strict=True)) >= 20


@pytest.mark.usefixtures("without_search")
def test_a_wide_gap_stops_early_with_a_true_bound():
    plans = {seed: lot_case(seed).locate(gap=0.1) for seed in range(12)}
    for seed, plan in plans.items():
        assert plan.gap <= 0.1
        assert plan.upper_bound >= lot_case(seed).every_value.max() - 1e-7
    assert any(plan.gap > 0.01 for plan in plans.values())


def test_a_gap_of_the_gain_is_proved_where_todays_riders_would_excuse_more():
    excused = 0
    for seed in range(12):
        case = lot_case(seed)
        plan = case.locate(gap=0.1, gap_of="gain")
        best = case.every_value.max()
        assert plan.upper_bound >= best - 1e-7
        assert plan.objective - plan.today >= 0.9 * (best - plan.today) - 1e-7
        assert plan.upper_bound - plan.objective <= 0.1 * (plan.upper_bound - plan.today) + 1e-9
        excused += case.locate(gap=0.1).to_dict()["gain_gap"] > 0.1
    assert excused


@pytest.mark.usefixtures("without_search")
@pytest.mark.parametrize("seed", [seed for seed in range(1, 18) if seed % 11])
def test_pins_give_the_best_of_the_plans_that_keep_them(seed):
    case = lot_case(seed)
    random = np.random.default_rng(seed)
    lots, dropoffs = case.plans[random.integers(len(case.plans))]
    kept = lots[0] if lots[0] and seed % 2 else None
    left_out = [option for option in case.tables["options"] if option not in lots and not option["existing"]][-1:]
    pins = pnr.Pins(
        open=[*sorted(dropoffs)[:1], *["P1"] * bool(lots[1])],
        shut=["P2"] * (lots[2] is None),
        options={"P0": kept["option"]} if kept else {},
        without=[(option["pickup"], option["option"]) for option in left_out],
    )

    def keeps_the_pins(plan):
        opened = plan[1] | {lot["pickup"] for lot in plan[0] if lot}
        has_sites = opened.issuperset(pins.open) and opened.isdisjoint(pins.shut)
        return has_sites and kept in (None, plan[0][0]) and not any(option in plan[0] for option in left_out)

    allowed = [place for place, plan in enumerate(case.plans) if keeps_the_pins(plan)]
    assert_best_of(case, case.locate(pins=pins), [case.plans[place] for place in allowed], case.every_value[allowed])


def test_threads_change_neither_the_plan_nor_the_bound():
    case = lot_case(4, pickups=14, dropoffs=3)
    one, three = (case.locate(threads=threads, effort=0.01) for threads in (1, 3))
    assert len(one.history) > 3
    assert [step[1:] for step in one.history] == [step[1:] for step in three.history]
    assert replace(one, seconds=0, history=[]) == replace(three, seconds=0, history=[])


def test_the_checker_recomputes_a_plan_that_gives_spaces_up(shared, tmp_path):
    case = managed_case(3)
    pins = pnr.Pins(options={"P0": "m3", "P1": "m4"})
    plan = pnr.locate(case.instance, choice=replace(case.choice, wait=0.0), pins=pins, threads=1, **case.arguments)
    write_folder(tmp_path / "instance", instance_files(case.instance))
    assert json.loads((tmp_path / "instance/format.json").read_text())["version"] == 3
    assert checked_by_the_tool(shared, tmp_path / "instance", plan, tmp_path)["objective"] > 0


def checked_by_the_tool(shared, folder, plan, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps({"open": plan.open, "options": plan.options}))
    command = [sys.executable, shared / "tools" / "check_options.py", folder, tmp_path / "plan.json"]
    checked = json.loads(subprocess.check_output([*command, f"--theta={plan.theta}", f"--nest={plan.nest}"]))
    assert (plan.cost, plan.yearly_cost) == pytest.approx((checked["cost"], checked["yearly_cost"]), rel=1e-8)
    for scenario, riders in checked["riders"].items():
        assert plan.riders[scenario] == pytest.approx(dict.fromkeys(plan.riders[scenario], 0) | riders, abs=1e-6)
    return checked


def test_a_known_case_is_beaten_within_a_true_bound_and_the_checker_agrees(shared, tmp_path):
    known = json.loads((shared / "cases" / "options.json").read_text())[2]
    folder = shared / "instances" / known["instance"]
    budgets = {name: known[name] for name in ("budget", "yearly_budget")}
    choice = pnr.NestedLogit(known["theta"], known["nest"])
    plan = pnr.locate(pnr.read_instance(folder), choice=choice, gap=0.02, threads=1, **budgets)
    assert plan.status == "optimal"
    assert plan.objective >= known["objective"]
    assert plan.today == pytest.approx(known["today"])
    assert plan.objective == pytest.approx(checked_by_the_tool(shared, folder, plan, tmp_path)["objective"], rel=1e-8)
