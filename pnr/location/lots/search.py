"""The `search` method where lots fill: a greedy plan, and chains that improve it side by side."""

from pnr.location.lots.chain import Chain
from pnr.location.lots.factors import Products
from pnr.location.lots.gains import Estimator
from pnr.location.lots.run import LotRun
from pnr.support.jit import in_threads

# Fixed, so that the plan does not depend on the number of threads.
_CHAINS = 2
# The work of an effort of 1. A chain's turn ends after so much work or so many steps.
_SEARCH_WORK = 1e10
_TURN = 2e8
_STEPS_A_TURN = 10
# The search ends after so many steps for each option have found no better plan.
_PATIENCE_AN_OPTION = 2


def first_chains(run: LotRun, count: int) -> list[Chain]:
    """Offer the run a greedy plan, and return `count` chains."""
    products = Products(run.task.market, run.task.goal)
    estimator = Estimator(run.task, products)
    chains = [Chain(run.task, estimator, products.loose_dropoffs, run.least, [run.seed, k]) for k in range(count)]
    chains[0].begin()
    run.offer(chains[0].best)
    return chains


def search(run: LotRun) -> None:
    """Improve a greedy plan until the effort is spent, or nothing better has turned up for long."""
    chains = first_chains(run, _CHAINS)

    def turn(chain: Chain) -> int:
        chain.adopt(run.best)
        ends = chain.scorer.work + _TURN
        steps = 0
        while chain.scorer.work < ends and steps < _STEPS_A_TURN and not run.is_stopped():
            chain.step()
            steps += 1
        return steps

    steps_without_gain = 0
    patience = _PATIENCE_AN_OPTION * len(run.task.options.cost) * run.effort
    allowed = _SEARCH_WORK * run.effort
    while not run.over() and steps_without_gain < patience and sum(chain.scorer.work for chain in chains) < allowed:
        steps_without_gain += sum(in_threads(turn, chains, run.threads))
        for chain in chains:
            if run.offer(chain.best):
                steps_without_gain = 0
