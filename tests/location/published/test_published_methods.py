import itertools
import os
import signal

import numpy as np
import pytest

import pnr
from benchmarks.location_peer import compact_model
from benchmarks.ring_data import published_cities
from pnr.city.ring import ring_city
from pnr.location.problem import build_problem
from pnr.location.published import METHODS, highs_process, milp
from pnr.location.run import Run
from tests.location.cases import random_case

LINEAR = ("milp", "lagrangian")
HEURISTICS = ("neighbourhood", "arr", "arr-accelerated", "arr-conventional", "genetic")
# They find plans and prove nothing, and take most of HiGHS's time on a small model.
WITHOUT_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
} | {"mip_allow_restart": False}


def check(case, plan, optimum):
    assert case.fits(plan.open)
    assert plan.objective == pytest.approx(case.value(plan.open), rel=1e-9, abs=0)
    assert plan.upper_bound is None or plan.upper_bound >= optimum * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(200))
def test_brute_force_and_heuristics_equal_enumeration(seed):
    case = random_case(seed)
    optimum = case.optimum()
    for method in ("brute-force", HEURISTICS[seed % len(HEURISTICS)]):
        plan = case.locate(method=method)
        check(case, plan, optimum)
        assert plan.objective == pytest.approx(optimum, rel=1e-9, abs=0)
        assert (plan.status, plan.gap) == (("optimal", 0) if method == "brute-force" else ("finished", None))


@pytest.mark.parametrize("seed", range(200))
def test_no_bound_of_the_multinomial_logit_is_below_the_optimum(seed):
    case = random_case(seed, nest=1.0)
    optimum = case.optimum()
    check(case, case.locate(method="lagrangian", effort=0.05), optimum)
    # HiGHS runs in this process here, which spares starting hundreds of others.
    problem = build_problem(case.instance, case.choice, case.budget.get("budget"), None, case.budget.get("count"))
    for build in [milp.published_model] + [compact_model] * (seed < 10):
        model, run = build(problem), Run(problem, time_limit=None, gap=1e-4, threads=1, seed=0)
        arguments = model.for_highs(run)
        del arguments["options"]["threads"]
        arguments["options"] |= WITHOUT_HEURISTICS
        highs_process.solve(arguments, lambda *message, model=model, run=run: model.take(run, *message))
        assert run.proved
        assert run.upper_bound >= optimum * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_milp_proves_the_optimum_in_its_own_process(seed):
    case = random_case(seed, nest=1.0)
    plan = case.locate(method="milp", threads=2)
    check(case, plan, case.optimum())
    assert plan.status == "optimal"


def test_the_multipliers_bring_the_bound_below_that_of_opening_every_site():
    instance, choice = ring_city(10, 8).instance(), pnr.NestedLogit(1)
    plan = pnr.locate(instance, choice=choice, count=1, method="lagrangian")
    assert plan.history[0][2] == pytest.approx(10)
    assert plan.upper_bound < pnr.locate(instance, choice=choice, count=8, method="brute-force").objective


@pytest.mark.parametrize("method", [*HEURISTICS, "lagrangian", "brute-force"])
def test_a_published_optimum_is_found(shared, method):
    ((instance, optimum),) = published_cities(shared, 1)
    plan = pnr.locate(instance, choice=pnr.NestedLogit(1), count=8, method=method)
    assert plan.objective == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize("method", [*HEURISTICS, "lagrangian"])
def test_counted_work_gives_one_plan_on_any_threads(method):
    options = {"choice": pnr.NestedLogit(1), "count": 25, "method": method, "effort": 0.001, "seed": 4}
    one, two = (pnr.locate(ring_city(1000, 60).instance(), threads=threads, **options) for threads in (1, 2))
    assert one.status == "finished"
    assert [step[1:] for step in one.history] == [step[1:] for step in two.history]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("status", ["time-limit", "interrupted"])
def test_a_run_cut_short_returns_a_plan(method, status, monkeypatch):
    over, calls = Run.over, itertools.count()

    def interrupting(run):
        if status == "interrupted" and next(calls) == 1:
            os.kill(os.getpid(), signal.SIGINT)
        return over(run)

    monkeypatch.setattr(Run, "over", interrupting)
    options = {"count": 8, "method": method, "time_limit": 1e-6 if status == "time-limit" else 600}
    plan = pnr.locate(ring_city(40, 30).instance(), choice=pnr.NestedLogit(1), **options)
    assert (plan.status, plan.cost) == (status, 8)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_that_allows_every_site_opens_them_all(method):
    plan = pnr.locate(ring_city(5, 4).instance(), choice=pnr.NestedLogit(0.1), count=9, method=method, time_limit=600)
    assert plan.cost == 4
    assert plan.status != "time-limit"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("change", ["no trips", "all built"])
def test_nothing_to_gain_or_to_choose_is_no_error(method, change):
    tables = ring_city(5, 4).instance().tables()
    if change == "no trips":
        tables["trips"] = tables["trips"].assign(trips=0.0)
    else:
        tables["sites"] = tables["sites"].assign(existing=True)
    budget = 2 if change == "no trips" else 0
    plan = pnr.locate(pnr.Instance(**tables), choice=pnr.NestedLogit(1), budget=budget, method=method)
    assert (plan.objective > 0) == (change == "all built")
    assert np.isfinite(plan.gap or 0)


@pytest.mark.parametrize(
    ("method", "nest", "pairs", "reason"),
    [
        *((method, 0.5, 5, "a nest of 1, and nest is 0.5") for method in LINEAR),
        ("milp", 1, 5001, "the instance has 500,100"),
        ("brute-force", 0.5, 5, r"about 1\.1e\+27 plans"),
    ],
)
def test_a_method_refuses_what_it_cannot_take_and_names_one_that_can(method, nest, pairs, reason):
    with pytest.raises(pnr.InputError, match=f'method "{method}" .*{reason}.*Use method "auto"'):
        pnr.locate(ring_city(pairs, 100).instance(), choice=pnr.NestedLogit(1, nest), count=35, method=method)
