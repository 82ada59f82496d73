"""Spectral elements on a rectangular mesh, for −∇·(a ∇u) + iω b u = 0.

Fields are polynomials through each element's Gauss-Lobatto points. Integrating on the same
points makes the mass matrix diagonal and couples a node only to its own row and column.
"""

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy import sparse

from diapir.mt.blocks import Array

DEGREE = 3


def _reference_element() -> tuple[Array, Array, Array]:
    """On [0, 1]: each basis polynomial's coefficients, the weights, and the stiffness matrix."""
    highest = legendre.Legendre.basis(DEGREE)
    inner = highest.deriv().roots().real  # newer NumPy gives even real roots a complex type
    points = np.concatenate([[-1], inner, [1]])
    weights = 1 / (DEGREE * (DEGREE + 1) * highest(points) ** 2)
    points = (points + 1) / 2
    basis = np.linalg.inv(polynomial.polyvander(points, DEGREE))
    slopes = polynomial.polyval(points, polynomial.polyder(basis))
    return basis, weights, (slopes * weights) @ slopes.T


_BASIS, _WEIGHTS, _STIFFNESS = _reference_element()


def _to_nodes(local: Array, scales: Array) -> Array:
    """Elements by nodes: `local` times each element's scale, from its first node onwards."""
    elements = np.arange(len(scales))[:, None]
    table = np.zeros((len(scales), len(scales) * DEGREE + 1))
    table[elements, elements * DEGREE + np.arange(len(local))] = np.outer(scales, local)
    return table


def node_count(edges: Array) -> int:
    """The number of nodes along an axis."""
    return (len(edges) - 1) * DEGREE + 1


def node_lengths(edges: Array) -> Array:
    """Elements by nodes: the length of each element that each node stands for."""
    return _to_nodes(_WEIGHTS, np.diff(edges))


def assemble(x: Array, z: Array, a: Array, b: Array) -> tuple[sparse.csr_array, Array]:
    """The stiffness matrix and the diagonal of the mass matrix, with z numbered fastest.

    `x` and `z` are the elements' edges; `a` and `b` hold one value for each element.
    """
    widths, heights = node_lengths(x), node_lengths(z)
    mass = widths.T @ b @ heights
    diagonals = {0: np.zeros(mass.size)}
    for apart in range(DEGREE + 1):
        coupling = _STIFFNESS.diagonal(apart)
        down = widths.T @ a @ _to_nodes(coupling, 1 / np.diff(z))
        across = _to_nodes(coupling, 1 / np.diff(x)).T @ a @ heights
        if apart == 0:
            diagonals[0] = (down + across).ravel()
            continue
        for offset, values in ((apart, down), (apart * mass.shape[1], across)):
            diagonals[offset] = diagonals[-offset] = values.ravel()[:-offset]
    stiffness = sparse.diags_array(list(diagonals.values()), offsets=list(diagonals), format="csr")
    return stiffness, mass.ravel()


def interpolation(edges: Array, places: Array) -> Array:
    """Places by nodes: the matrix that evaluates a field along one axis."""
    element = np.searchsorted(edges, places, side="right") - 1
    within = (places - edges[element]) / np.diff(edges)[element]
    table = np.zeros((len(places), node_count(edges)))
    nodes = element[:, None] * DEGREE + np.arange(DEGREE + 1)
    np.put_along_axis(table, nodes, polynomial.polyval(within, _BASIS).T, axis=1)
    return table
