"""The rows of trips in blocks of neighbours, so that a pass skips the lots that a whole block cannot reach.

A row's a is `access[pickup, origin] · onward[service, destination] · x`, each factor at most 1, and its share is
A^λ / (A^λ + otherwise). A block's a are worked out when a pass comes to it, so no routes are stored.
"""

from typing import Any, NamedTuple

import numpy as np

from pnr.location.lots.bound.arithmetic import BLOCK, ZERO, single
from pnr.support.arrays import Flags, Floats, Ints, Singles
from pnr.support.jit import inline, vector_kernel

# Any route counts at least this much, which a bound may allow, so that none is lost to underflow.
LEAST_A = np.float32(1e-28)


class Blocks(NamedTuple):
    """One scenario. Arrays of rows are by block and place in it, and `reach` is by block and pickup.

    A rider is worth `value - leg_value`, which is at most `value`. `top_value` and `mean_value` sum up `value`.
    """

    origin: Ints
    destination: Ints
    trips: Singles
    otherwise: Singles
    value: Singles
    access: Floats
    leg_value: Singles
    reach: Flags
    nest: float
    legs_differ: bool
    top_value: float
    mean_value: float


class Items(NamedTuple):
    """Lots in the order of their services. Each has an x from `lower` to `upper`.

    Its riders count at their value less its `dual`. `weight` is its y or, for a lot of the base, its likely x.
    """

    pickup: Ints
    service: Ints
    lower: Floats
    upper: Floats
    weight: Floats
    dual: Floats


class Swept(NamedTuple):
    """A cut's constant and its coefficient by item, with the riders that it gives the items and the base's lots."""

    constant: float
    coefficients: Floats
    riders: Floats
    base_riders: Floats


def scratch(*names: str) -> "np.dtype[Any]":
    """Return a record of one block's working values. Unlike a tuple of arrays, it costs nothing to pass on."""
    return np.dtype([(name, np.float32, BLOCK) for name in names])


ROUTES = np.dtype([("product", np.float64, BLOCK), *scratch("a", "value").descr])


@inline
def clear(records: Any) -> None:
    """Set all working values in an array of records to 0."""
    records.view(np.float32)[:] = 0


@vector_kernel
def gather(blocks: Blocks, block: int, onward: Floats, pickup: int, service: int, routes: Any) -> None:
    """Fill one block's `routes` through a pickup and a service: a at x = 1, and the value of a rider."""
    access = blocks.access[pickup]
    to_destination = onward[service]
    origin = blocks.origin[block]
    destination = blocks.destination[block]
    for k in range(BLOCK):
        routes.product[k] = access[origin[k]] * to_destination[destination[k]]
    for k in range(BLOCK):
        routes.a[k] = max(single(routes.product[k]), LEAST_A) if routes.product[k] > 0 else ZERO
    for k in range(BLOCK):
        routes.value[k] = blocks.value[block, k]
    if blocks.legs_differ:
        for k in range(BLOCK):
            routes.value[k] -= blocks.leg_value[pickup, origin[k]]


@inline
def scaled(a: Any, x: Any) -> Any:
    """Return a x, and at least `LEAST_A` where there is a route."""
    return max(a * x, LEAST_A) if a > ZERO else ZERO
