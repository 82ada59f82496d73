"""Adaptive importance sampling over the unit cube. It knows nothing of gravity.

Each round draws from a mixture of Student distributions fitted to the weighted points so far.
Every point is weighed against the mixture of all rounds, so none is wasted, and the mean weight
is the evidence.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_BATCH = 600  # points in a round
_ROUNDS = 24  # at most
_FREEDOM = 4  # of the Student distributions, whose tails reach what the last round missed
_ELITE = 12  # for each dimension: the heaviest points, which count as 1 each in a fit
_LEAF = 12  # weight that a component needs for its mean and covariance


@dataclass(frozen=True)
class Sample:
    """Points with weights that sum to 1, and the logarithm of the target's integral."""

    points: Array
    weights: Array
    log_evidence: float

    @property
    def effective_size(self) -> float:
        """The number of independent draws that would be as precise."""
        return _effective_size(self.weights)

    def draw(self, count: int) -> Array:
        """`count` equally weighted points, by systematic resampling."""
        steps = (np.arange(count) + 0.5) / count
        return self.points[np.searchsorted(np.cumsum(self.weights), steps)]


def sample(
    log_target: Callable[[Array], Array], guesses: Array, rng: np.random.Generator, enough: int
) -> Sample:
    """Sample until there are `enough` effective points, starting from about the `guesses`."""
    dimensions = guesses.shape[1]
    points = rng.random((_BATCH, dimensions))
    log_values, density = log_target(points), np.full(_BATCH, float(_BATCH))
    proposals = [_Mixture.fitted(guesses, np.ones(len(guesses)))]
    while True:
        fresh = proposals[-1].draw(rng)
        fresh = fresh[((fresh > 0) & (fresh < 1)).all(axis=1)]  # the rest have no weight
        density += proposals[-1].density(points)
        density = np.append(density, _BATCH + _Mixture.joined(proposals).density(fresh))
        points = np.vstack([points, fresh])
        log_values = np.append(log_values, log_target(fresh))
        log_weights = log_values - np.log(density)
        weights = np.exp(log_weights - log_weights.max())
        if len(proposals) == _ROUNDS or _effective_size(weights) > enough:
            total = weights.sum()
            return Sample(points, weights / total, log_weights.max() + math.log(total))
        # The heaviest points lie where too few were drawn. Levelling stops one from taking over.
        elite = _ELITE * dimensions
        ceiling = np.partition(log_weights, -elite)[-elite]
        levelled = np.exp(np.minimum(log_weights - ceiling, 0))
        proposals.append(_Mixture.fitted(points[levelled > 1e-3], levelled[levelled > 1e-3]))


def _effective_size(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _leaves(points: Array, weights: Array, splits: int) -> list[tuple[float, Array, Array]]:
    """Weight, mean and covariance of pieces cut across the longest axis, to follow a bent ridge."""
    total = weights.sum()
    mean = weights @ points / total
    centred = points - mean
    covariance = (centred.T * weights) @ centred / total
    side = centred[:, covariance.diagonal().argmax()] > 0
    if splits and min(weights[side].sum(), weights[~side].sum()) > _LEAF:
        return [
            leaf
            for half in (side, ~side)
            for leaf in _leaves(points[half], weights[half], splits - 1)
        ]
    return [(total, mean, covariance)]


@dataclass(frozen=True)
class _Mixture:
    """Student distributions, each with the number of points that are drawn from it."""

    counts: NDArray[np.intp]
    means: Array
    covariances: Array

    @classmethod
    def fitted(cls, points: Array, weights: Array) -> "_Mixture":
        leaves = _leaves(points, weights, splits=5)
        shares, means, covariances = (np.array(column) for column in zip(*leaves, strict=True))
        counts = np.ceil(_BATCH * shares / shares.sum()).astype(np.intp)
        return cls(counts, means, 1.2 * covariances + 1e-13 * np.eye(points.shape[1]))

    @classmethod
    def joined(cls, mixtures: list["_Mixture"]) -> "_Mixture":
        parts = zip(*((m.counts, m.means, m.covariances) for m in mixtures), strict=True)
        return cls(*(np.concatenate(part) for part in parts))

    def draw(self, rng: np.random.Generator) -> Array:
        which = np.repeat(np.arange(len(self.counts)), self.counts)
        steps = rng.standard_normal((len(which), self.means.shape[1]))
        steps /= np.sqrt(rng.chisquare(_FREEDOM, (len(which), 1)) / _FREEDOM)
        roots = np.linalg.cholesky(self.covariances)
        return self.means[which] + np.einsum("nij,nj->ni", roots[which], steps)

    def density(self, points: Array) -> Array:
        """The expected number of draws in a unit of volume, at each point."""
        dimensions = self.means.shape[1]
        whiten = np.linalg.inv(np.linalg.cholesky(self.covariances))
        steps = whiten @ points.T - whiten @ self.means[:, :, None]
        power = (_FREEDOM + dimensions) / 2
        scale = (
            math.gamma(power) / math.gamma(_FREEDOM / 2) / (_FREEDOM * math.pi) ** (dimensions / 2)
        )
        heights = scale * self.counts * whiten.diagonal(axis1=1, axis2=2).prod(axis=1)
        return heights @ (1 + np.einsum("kin,kin->kn", steps, steps) / _FREEDOM) ** -power
