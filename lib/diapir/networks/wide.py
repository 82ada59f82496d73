"""The Levenberg-Marquardt step of a network with hundreds of inputs that say much the same.

Turned to the inputs' principal components, most rows of JᵀJ are far smaller than μ. The system
of the other rows is small, and solving it, even in single precision, brings conjugate gradients to
the full step in a few dozen iterations. Nothing is left out: they run in double precision on the
whole system, until the step is as exact as a direct solution would be. Only a step that is plainly
going to be refused is left unfinished.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg.blas import get_blas_funcs, strsv
from scipy.linalg.lapack import spotrf

from diapir.networks.perceptron import Activity
from diapir.units import Array

_LEADING = 15.0  # a component leads if its part of JᵀJ can exceed μ this many times
_TOLERANCE = 1e-8  # of the step: rounding costs a direct solution as much at a small μ
_ROUGH = 0.02  # of the step: close enough to see that it is hopeless


class WideSystem:
    """(JᵀJ + μI) step = Jᵀe for one hidden layer, on inputs `x` that come from `with_ones`.

    `hopeless` says whether a step makes the network far worse.
    """

    def __init__(self, x: Array, hopeless: Callable[[Array], bool] = lambda _: False) -> None:
        self._hopeless = hopeless
        left, self._strengths, self._axes = np.linalg.svd(x, full_matrices=False)
        self._scores = np.ascontiguousarray((left * self._strengths).T)

    def step(self, activity: Activity, errors: Array, mu: float) -> Array | None:
        """The step for `errors`, output by output; None where the direct way is as short."""
        output, hidden, scores = activity.layers[1][:-1], activity.fed[1], self._scores
        slope = activity.slope()
        neurons, outputs = output.shape
        cut = (neurons + 1) * outputs  # here the output layer comes first, then each component

        # A component's block of JᵀJ is nearly its strength squared times one matrix for them all.
        gains, turn = np.linalg.eigh(slope @ slope.T / slope.shape[1] * (output @ output.T))
        count = max(1, int((gains.sum() * self._strengths**2 > _LEADING * mu).sum()))
        lead, lesser = cut + count * neurons, self._strengths[count:, None] ** 2 * gains + mu
        if lead > errors.size:
            return None
        normal = normal_matrix(*(a.astype("f4") for a in (scores[:count], slope, hidden, output)))
        diagonal = normal.ravel()[:: lead + 1]
        diagonal += mu + 1e-6 * diagonal  # more than single precision rounds away
        factor, failed = spotrf(normal.T, lower=False, clean=False, overwrite_a=True)
        if failed:
            return None

        def transposed(by_output: Array) -> Array:
            first = scores @ (output @ by_output * slope).T
            return np.concatenate([hidden @ by_output.T, first], axis=None)

        def damped(vector: Array) -> Array:
            first, second = vector[cut:].reshape(-1, neurons), vector[:cut].reshape(-1, outputs)
            moved = output.T @ ((scores.T @ first).T * slope) + second.T @ hidden
            return transposed(moved) + mu * vector

        def nearly_inverse(vector: Array) -> Array:
            leading = strsv(factor, strsv(factor, vector[:lead], trans=1))
            rest = (vector[lead:].reshape(-1, neurons) @ turn / lesser) @ turn.T
            return np.concatenate([leading, rest.ravel()])

        def in_order(solution: Array) -> Array:
            first = self._axes.T @ solution[cut:].reshape(-1, neurons)
            return np.concatenate([first.ravel(), solution[:cut]])

        gradient, judged = transposed(errors.reshape(outputs, -1)), False
        for solution, error in _conjugate_gradients(damped, nearly_inverse, gradient):
            size, doubt = solution @ solution, error @ error
            if doubt <= _TOLERANCE**2 * size:
                return in_order(solution)
            if not judged and doubt <= _ROUGH**2 * size:
                judged = True
                if self._hopeless(rough := in_order(solution)):
                    return rough
        return None


def _conjugate_gradients(
    times: Callable[[Array], Array], nearly_inverse: Callable[[Array], Array], right: Array
) -> Iterator[tuple[Array, Array]]:
    """Ever better solutions, each with an estimate of its error, which SciPy's `cg` withholds."""
    solution, residual, direction, before = 0 * right, right, 0 * right, math.inf
    for _ in range(200):
        yield solution, (error := nearly_inverse(residual))
        now = float(residual @ error)
        direction, before = error + now / before * direction, now
        product = times(direction)
        length = now / (direction @ product)
        solution, residual = solution + length * direction, residual - length * product


def normal_matrix(inputs: Array, slope: Array, hidden: Array, output: Array) -> Array:
    """The lower triangle of JᵀJ, output layer first. The sum over outputs factors out.

    The first three arguments have a column for each sample.
    """
    count, (neurons, outputs) = len(inputs), output.shape
    products = (inputs[:, None] * slope).reshape(count * neurons, -1)
    cut = (neurons + 1) * outputs
    normal = np.zeros((cut + count * neurons,) * 2, inputs.dtype)
    normal[:cut, :cut] = np.kron(hidden @ hidden.T, np.eye(outputs))
    mixed = (products @ hidden.T)[:, :, None] * np.tile(output, (count, 1))[:, None, :]
    normal[cut:, :cut] = mixed.reshape(-1, cut)
    squares = get_blas_funcs("syrk", [products])(1, products.T, trans=1).T
    blocks = count, neurons, -1
    shared = np.tile(output @ output.T, count)
    np.multiply(squares.reshape(blocks), shared, out=normal[cut:, cut:].reshape(blocks))
    return normal
