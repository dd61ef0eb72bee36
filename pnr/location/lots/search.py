"""The `search` method where lots fill: a greedy plan, and local searches that improve it side by side."""

from pnr.location.lots.factors import Products
from pnr.location.lots.gains import Estimator
from pnr.location.lots.local_search import LocalSearch
from pnr.location.lots.run import LotRun
from pnr.support.jit import in_threads

# Fixed, so that the plan does not depend on the number of threads.
_SEARCHES = 2
# The work of an effort of 1. A search's turn ends after so much work or so many steps.
_SEARCH_WORK = 1e10
_TURN = 2e8
_STEPS_PER_TURN = 10
# The search ends after so many steps for each option have found no better plan.
_PATIENCE_PER_OPTION = 2


def first_searches(run: LotRun, count: int) -> list[LocalSearch]:
    """Offer the run a greedy plan, and return `count` local searches."""
    products = Products(run.problem.market, run.problem.objective)
    estimator = Estimator(run.problem, products)
    searches = [
        LocalSearch(run.problem, estimator, products.free_dropoffs, run.least, [run.seed, k]) for k in range(count)
    ]
    searches[0].begin()
    run.offer(searches[0].best)
    return searches


def search(run: LotRun) -> None:
    """Improve a greedy plan until the effort is spent, or nothing better has turned up for long."""
    searches = first_searches(run, _SEARCHES)

    def turn(search: LocalSearch) -> int:
        search.adopt(run.best)
        ends = search.scorer.work + _TURN
        steps = 0
        while search.scorer.work < ends and steps < _STEPS_PER_TURN and not run.is_stopped():
            search.step()
            steps += 1
        return steps

    steps_without_gain = 0
    patience = _PATIENCE_PER_OPTION * len(run.problem.options.cost) * run.effort
    allowed = _SEARCH_WORK * run.effort
    while not run.over() and steps_without_gain < patience and sum(search.scorer.work for search in searches) < allowed:
        steps_without_gain += sum(in_threads(turn, searches, run.threads))
        for search in searches:
            if run.offer(search.best):
                steps_without_gain = 0
