"""Solving (K + iωM) u = f at many frequencies for the price of a few real factorisations.

K and M are real and symmetric, so K + sM is positive definite for any real s > 0.
Repeated solves with two or three such matrices span a small space (a rational Krylov space) that
holds the solution at every ω, and each frequency then costs a system of a few dozen unknowns.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from diapir.mt.blocks import Array

_DECADES_PER_SHIFT = 2.1
_VECTORS, _VECTORS_PER_SHIFT = 8, 12


def solve_all(
    stiffness: sparse.csr_array, mass: Array, source: Array, omegas: Array, refinement: float
) -> tuple[Array, NDArray[np.complex128]]:
    """A real basis, one vector a row, and each frequency's solution as a row of coefficients."""
    low, high = np.log10([omegas.min(), omegas.max()])
    count = max(1, math.ceil((high - low) / _DECADES_PER_SHIFT))
    shifts = np.logspace(low, high, 2 * count + 1)[1::2]
    factors = [_factor(stiffness + sparse.diags_array(shift * mass)) for shift in shifts]

    size = min(math.ceil((_VECTORS + _VECTORS_PER_SHIFT * count) * refinement), len(mass))
    basis = np.empty((size, len(mass)))
    right = source
    for row in range(len(basis)):
        vector = factors[row % count].solve(right, "T")  # symmetric, and faster transposed
        for _ in range(2):  # once leaves too much of the earlier vectors, through rounding
            vector -= (basis[:row] @ vector) @ basis[:row]
        basis[row] = vector / np.linalg.norm(vector)
        right = mass * basis[row]

    small_stiffness, small_mass = basis @ (stiffness @ basis.T), (basis * mass) @ basis.T
    systems = small_stiffness + 1j * omegas[:, None, None] * small_mass
    return basis, np.linalg.solve(systems, basis @ source)


def _factor(matrix: sparse.csr_array) -> SuperLU:
    """Factors without pivoting, which a positive definite matrix does not need."""
    return splu(
        matrix.T,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=4,
        options={"SymmetricMode": True, "Equil": False},
    )
