"""The gravity model's balancing, against Furness's plain method."""

import numpy as np
import pytest

from pnr.city.gravity import balance


@pytest.mark.parametrize(("seed", "decay"), [(0, 0.02), (1, 0.1), (2, 0.4), (3, 1.0)])
def test_balancing_gives_the_trips_of_the_plain_method(seed, decay):
    random = np.random.default_rng(seed)
    homes, works = random.uniform(0, 40, (30, 1, 2)), random.uniform(0, 40, (20, 2))
    starting, jobs = random.lognormal(3, 1.5, 30), random.lognormal(0, 2, 20)
    trips = np.exp(-decay * np.linalg.norm(homes - works, axis=2))
    plain = trips.copy()
    for _ in range(5000):
        plain *= jobs * starting.sum() / jobs.sum() / plain.sum(axis=0)
        plain *= (starting / plain.sum(axis=1))[:, None]
    balance(trips, starting, jobs)
    np.testing.assert_allclose(trips, plain, rtol=1e-6)
