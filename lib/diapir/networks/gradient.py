"""Gradient descent by Keras's own optimisers, to set beside Levenberg-Marquardt."""

from dataclasses import replace
from typing import Any

import numpy as np

from diapir.networks.perceptron import Array
from diapir.networks.training import Training


def retrain_with(optimizer: Any, training: Training, epochs: int) -> Array:
    """The training MSE by epoch when `optimizer` starts from the same weights on the same data."""
    model = replace(training.network, weights=training.descent.path[0]).to_keras()
    model.compile(optimizer=optimizer, loss="mse", jit_compile=False)
    rows = training.split["training"]
    errors = []
    for _ in range(epochs + 1):
        model.reset_metrics()  # Keras would report a running mean
        errors.append(model.train_on_batch(training.inputs[rows], training.targets[rows]))
    return np.array(errors)
