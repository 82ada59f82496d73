"""The forced neural network of Osman et al. (2006), as Abedi and others applied it."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from diapir.errors import DiapirError, require_number
from diapir.gravity.cells import CellGrid
from diapir.gravity.profile import Profile
from diapir.methods.sections import MISFIT_MARGIN, Round, Section, filling_kernel
from diapir.networks.neuron import minimum_norm, significant_svd, train_neuron


def forced_network(
    profile: Profile,
    grid: CellGrid,
    contrast: float,
    *,
    threshold: float = 0.1,
    rounds: int = 10,
    noise: float = 0.0,
    freeze: bool = True,
    epochs: int | None = None,
) -> Section:
    """Find the cells of `grid` that hold a body of known `contrast` (kg/m³) under a residual.

    One linear neuron learns g = A v, so its weights are the cells' contrasts. After each of the
    `rounds`, weights of the wrong sign or under `threshold` times the largest are forced to zero.
    The last survivors are set to `contrast`.

    - `noise` (mGal) adds as much weight decay as lets the misfit rise to it. The paper has none,
      and without it noisy data give wild sections.
    - With `freeze`, a forced weight stays zero. Without, it only starts the next round at zero.
    - `epochs` trains the Keras neuron for so long in each round. By default the weights that it
      converges to are computed directly.
    """
    kernel = filling_kernel(profile, grid, contrast, noise, rounds)
    if not 0 <= require_number("threshold", threshold) < 1:
        raise DiapirError(
            f"threshold is a fraction of the largest weight, from 0 to under 1, not {threshold:g}."
        )
    start, free = np.zeros(kernel.shape[1]), np.ones(kernel.shape[1], dtype=bool)
    history = []
    for _ in range(rounds):
        unexplained = profile.g - kernel @ start
        decay = _weight_decay(kernel[:, free], unexplained, noise) if noise else 0.0
        weights = start.copy()
        if epochs is None:
            weights[free] += minimum_norm(kernel[:, free], unexplained, decay)
        else:  # an input of zero gives its weight no gradient, and the neuron keeps its size
            weights += train_neuron(kernel * free, unexplained, epochs, decay)
        survivors = weights > threshold * max(weights.max(), 0)
        if not survivors.any():
            raise DiapirError(
                "No cell took a weight with the sign of the contrast. Check that sign, remove the "
                "regional, and put the grid under the anomaly."
            )
        kept = np.where(survivors, weights, 0)
        history.append(Round(*(contrast * part.reshape(grid.shape) for part in (weights, kept))))
        if not freeze:
            start = kept
        elif (survivors == free).all():  # nothing was forced, so every later round is this one
            history += history[-1:] * (rounds - len(history))
            break
        else:
            free = survivors
    density = np.where(survivors, float(contrast), 0).reshape(grid.shape)
    return Section(profile, grid, contrast, noise, density, tuple(history))


def _weight_decay(kernel: NDArray[np.float64], g: NDArray[np.float64], noise: float) -> float:
    """The decay at which the neuron's root-mean-square misfit equals the noise."""
    u, s, _ = significant_svd(kernel)
    seen = u.T @ g
    unseen = np.sum((g - u @ seen) ** 2)
    allowed = max(len(g) * noise**2, MISFIT_MARGIN**2 * unseen)

    def excess(log_decay: float) -> float:
        return float(unseen + np.sum((seen / (1 + s**2 / np.exp(log_decay))) ** 2) - allowed)

    least, most = 2 * np.log(s[0]) - 60, 2 * np.log(s[0]) + 5
    if excess(least) >= 0:
        return 0.0
    return float(np.exp(most if excess(most) <= 0 else brentq(excess, least, most)))
