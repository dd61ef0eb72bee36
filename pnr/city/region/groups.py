"""Gathering zones into groups of neighbours."""

import heapq

import numpy as np
from scipy.spatial import KDTree

from pnr.support.arrays import Floats, Ints
from pnr.support.matrices import members

_REFINEMENTS = 20


def _halves(points: Floats, weights: Floats) -> tuple[float, np.ndarray]:
    """Return the weighted squares about the mean, and mark one side of the mean along the longest axis."""
    offsets = points - np.average(points, axis=0, weights=weights)
    scatter = np.einsum("i,ij,ik->jk", weights, offsets, offsets)
    axis = np.linalg.eigh(scatter)[1][:, -1]
    return float(scatter.trace()), offsets @ (axis * np.sign(axis[np.abs(axis).argmax()])) > 0


def _means(points: Floats, weights: Floats, group: Ints) -> Floats:
    return np.asarray(members(group) @ (weights[:, None] * points) / np.bincount(group, weights)[:, None])


def gather_zones(points: Floats, weights: Floats, most: int) -> tuple[Ints, Ints]:
    """Return each point's group, of at most `most`, and the point that stands for each group.

    This is weighted k-means, started by halving the group with the most scatter again and again. Weights are above 0.
    """
    everyone = np.arange(len(points))
    if len(points) <= most:
        return everyone, everyone
    group = np.zeros(len(points), int)
    widest = [(0.0, 0)]
    count = 1
    while widest and count < most:
        number = heapq.heappop(widest)[1]
        own = np.flatnonzero(group == number)
        side = _halves(points[own], weights[own])[1]
        if side.all() or not side.any():
            continue
        group[own[side]] = count
        for part, label in ((own[~side], number), (own[side], count)):
            heapq.heappush(widest, (-_halves(points[part], weights[part])[0], label))
        count += 1
    for _ in range(_REFINEMENTS):
        nearest = KDTree(_means(points, weights, group)).query(points)[1]
        group = np.unique(nearest, return_inverse=True)[1]
    off_centre = ((points - _means(points, weights, group)[group]) ** 2).sum(axis=1)
    order = np.lexsort((off_centre, group))
    return group, order[np.unique(group[order], return_index=True)[1]]
