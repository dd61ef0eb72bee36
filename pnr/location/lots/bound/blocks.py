"""The rows of trips in blocks of neighbours, so that a pass skips the lots that a whole block cannot reach.

A row's a is `access[pickup, origin] · onward[service, destination] · x`, each factor at most 1, and its share is
A^λ / (A^λ + otherwise). A block's a are worked out when a pass comes to it, so no routes are stored.
"""

from typing import Any, NamedTuple

import numpy as np

from pnr.location.lots.arithmetic import BLOCK, ZERO, scratch, single
from pnr.support.arrays import Flags, Floats, Ints, Singles
from pnr.support.jit import inline, vector_kernel

# A smaller a is raised to this, so that no route is lost to underflow.
LEAST_A = np.float32(1e-32)
# The cuts count such an a as 0, and give every row this much in the place of them all.
ALL_SMALL_A = np.float32(1e-28)
# More than the rounding of sums in single precision, as a part of their terms.
SLACK = 1e-5


class Blocks(NamedTuple):
    """One scenario. Arrays of rows are by block and place in it, and `reach` is by block and pickup.

    A rider is worth `value - leg_value`, which is at most `value`. No value is further from 0 than `top_value`.
    `logsum` weighs R(A) = ln(1 + A^λ) - κ f(A). Every cut is raised by the `allowance`.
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
    logsum: float
    kappa: float
    allowance: float


class Services(NamedTuple):
    """A node's services, in the order of their pickups. `first` is the first one of the same pickup.

    The active options of service j lie from `start[j]` to `start[j + 1]`. A service's routes are not `is_known` while a
    drop-off that it may use is undecided.
    """

    pickup: Ints
    service: Ints
    first: Ints
    start: Ints
    is_known: Flags


# One active option in one scenario.
ITEM = np.dtype(
    [
        ("x", np.float64, 2),  # the ends of its range, if it is chosen
        ("first_end", np.int64),  # the upper one, if they are the same
        ("likely", np.float64),  # its likely x, and how far along the range that is
        ("along", np.float64),
        ("weight", np.float64),  # its y where the cut should be lowest
        ("capacity", np.float64),
        ("riders", np.float64),
        ("discount", np.float64),
        ("mu", np.float64),
        ("step", np.float64),  # the last one in μ, with its sign
        ("dual", np.float64),  # discount + μ, which is taken off the value of its riders
        ("twin", np.int64),  # the option from whose line its coefficient is read
    ]
)
Items = np.ndarray
# One service in one scenario.
SUMMARY = np.dtype(
    [
        ("lower", np.float32),  # the range of its x. It starts at 0 unless this service is certain to run
        ("upper", np.float32),
        ("opened", np.float32),  # the y, x and dual of its options at their weights
        ("likely", np.float32),
        ("dual", np.float32),
        ("least_dual", np.float32),
        ("centre", np.float32),  # the x above `lower` at which its riders have the pool's value
        ("claim", np.float32),  # on the pool
        ("is_first", np.bool_),  # of its pickup's services
        ("is_only", np.bool_),
    ],
    align=True,
)


class Swept(NamedTuple):
    """A cut's constant, and its coefficients and the riders that it allows, by option and end of the option's range."""

    constant: float
    coefficients: Floats
    riders: Floats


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
