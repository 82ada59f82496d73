"""The solver's answers between the training models, by kernel interpolation."""

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from diapir.methods.mt.models import confine, levelled
from diapir.methods.mt.training_set import TrainingSet
from diapir.mt.blocks import Array

# How fast the data change with c and with a body's x, top, half-width and half-height, per
# standard deviation. Chosen by leave-one-out error on another set than the shipped one.
_LEFT = {0: 0.02, 1: 0.2, 2: 0.3, 3: 0.09, 4: 0.04}
_RIGHT = {0: 0.16, 5: 0.02, 6: 0.09, 7: 0.035, 8: 0.02}
_COUPLING = 0.02


class Emulator:
    """`levelled` data of any model in the ranges. It is least sure where a body is shallow.

    The two anomalies nearly add, so the kernel is a sum of one for each body and a little of
    their product. A few hundred models then fill five dimensions twice, not nine once.
    """

    def __init__(self, known: TrainingSet) -> None:
        places, data = _coordinates(known.models), levelled(known.data)
        self._places, self._spread, self._mean = places, places.std(axis=0), data.mean(axis=0)
        kernel = self._kernel(places) + 1e-8 * np.eye(len(known))
        self._weights = solve(kernel, (data - self._mean).reshape(len(known), -1), assume_a="pos")

    def __call__(self, models: Array) -> Array:
        """Model by quantity by frequency by station."""
        change = self._kernel(_coordinates(confine(np.atleast_2d(models)))) @ self._weights
        return self._mean + change.reshape(-1, *self._mean.shape)

    def _kernel(self, places: Array) -> Array:
        def one_body(rates: dict[int, float]) -> Array:
            columns = list(rates)
            scale = np.array(list(rates.values())) / self._spread[columns]
            pair = places[:, columns] * scale, self._places[:, columns] * scale
            return 1 / (1 + cdist(*pair, "sqeuclidean"))

        left, right = one_body(_LEFT), one_body(_RIGHT)
        return left + right + _COUPLING * left * right


def _coordinates(models: Array) -> Array:
    """Tops for centres, and logarithms of all but x: in these the data vary most gently."""
    c, x1, z1, d1, d2, x2, z2, d3, d4 = models.T
    logs = np.log([c, z1 - d2 + 500, d1, d2, z2 - d4, d3, d4])
    return np.column_stack([logs[0], x1, *logs[1:4], x2, *logs[4:]])
