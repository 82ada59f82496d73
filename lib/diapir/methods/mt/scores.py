"""The paper's RMS error."""

import numpy as np
from numpy.typing import ArrayLike

from diapir.mt.blocks import Array


def scaled_errors(estimates: ArrayLike, truth: Array, training: Array) -> Array:
    """Each parameter's RMS error over the models, divided by its range among `training`."""
    return np.sqrt(np.mean((np.asarray(estimates) - truth) ** 2, axis=0)) / np.ptp(training, axis=0)


def rms(estimates: ArrayLike, truth: Array, training: Array) -> float:
    """The RMS of `scaled_errors` over the parameters. Guessing the mean scores 1 / √12."""
    return float(np.sqrt(np.mean(scaled_errors(estimates, truth, training) ** 2)))
