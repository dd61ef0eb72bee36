"""The kernels' exp and log, against NumPy's."""

import numpy as np
import pytest

from pnr.support.vector_math import exp, log, log1p

RANDOM = np.random.default_rng(0)
WIDE = np.concatenate([RANDOM.uniform(-707, 709, 2000), RANDOM.normal(size=2000), [0.0, 1e-20, -1e-20]])


@pytest.mark.parametrize(
    ("ours", "theirs", "points"), [(exp, np.exp, WIDE), (log, np.log, np.exp(WIDE)), (log1p, np.log1p, np.exp(WIDE))]
)
def test_they_are_right_to_rounding(ours, theirs, points):
    assert [ours(x) for x in points] == pytest.approx(theirs(points), rel=1e-15, abs=0)


def test_the_ends_of_the_range():
    assert [exp(-np.inf), exp(-1e30), exp(-709.0), log1p(0.0)] == [0, 0, 0, 0]
    assert 1e307 < exp(np.inf) < np.inf
