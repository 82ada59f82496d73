"""From a table of examples to a trained network: split, scale, restart, keep the best."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diapir.errors import DiapirError, require_finite, require_positive
from diapir.networks.backend import load_keras
from diapir.networks.levenberg import Descent, Settings, descend
from diapir.networks.network import Network, Scaling
from diapir.networks.perceptron import Perceptron
from diapir.threads import one_thread
from diapir.units import Array

SPLITS = ("training", "validation", "test")
_THREADED = 1000  # weights above which more than one BLAS thread pays

Split = dict[str, NDArray[np.intp]]
Seed = int | np.random.SeedSequence | np.random.Generator


def random_split(count: int, seed: Seed, validation: float = 0.15, test: float = 0.15) -> Split:
    """Deal `count` rows at random into training, validation and test."""
    order = np.random.default_rng(seed).permutation(count)
    held, tested = round(count * validation), round(count * test)
    if min(validation, test) < 0 or count - held - tested < 2:
        raise DiapirError(
            f"Holding out {validation:.0%} and {test:.0%} of {count} examples leaves too few to "
            "train on. Add examples or hold out less."
        )
    parts = np.split(order, [count - held - tested, count - tested])
    return {name: np.sort(part) for name, part in zip(SPLITS, parts, strict=True)}


def percent_errors(outputs: ArrayLike, targets: ArrayLike) -> Array:
    """The size of each error as a percentage of the true value."""
    return 100 * abs(np.asarray(outputs) / np.asarray(targets) - 1)


def correlation(outputs: ArrayLike, targets: ArrayLike) -> float:
    """The correlation coefficient R over all values; 0 where either side is constant."""
    a, b = np.ravel(outputs), np.ravel(targets)
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else 0.0


@dataclass(frozen=True, eq=False)
class Fit:
    """A trained `network`, which has a method `predict`, with its examples and their split.

    Where a method takes `split`, that is "training", "validation", "test" or "all".
    """

    network: Any
    inputs: Array
    targets: Array
    split: Split

    def pairs(self, split: str = "all") -> tuple[Array, Array]:
        """The network's outputs and their targets."""
        rows = slice(None) if split == "all" else self.split[split]
        return self.network.predict(self.inputs[rows]), self.targets[rows]

    def mse(self, split: str = "all") -> float:
        """Mean squared error in the targets' own units."""
        outputs, targets = self.pairs(split)
        return float(np.mean((outputs - targets) ** 2))

    def r(self, split: str = "all") -> float:
        """Correlation coefficient of outputs and targets."""
        return correlation(*self.pairs(split))


@dataclass(frozen=True, eq=False)
class Training(Fit):
    """A network that `train` made, and the record of how it came about.

    `restart_errors` holds each restart's best validation error, in scaled units.
    """

    network: Network
    descent: Descent
    restart_errors: Array

    @property
    def best_epoch(self) -> int:
        return self.descent.best_epoch

    @property
    def stop_reason(self) -> str:
        return self.descent.stop_reason

    @cached_property
    def history(self) -> dict[str, Array]:
        """Mean squared error in the targets' own units by epoch, for each split that has rows."""
        networks = (replace(self.network, weights=weights) for weights in self.descent.path)
        squares = np.array([((n.predict(self.inputs) - self.targets) ** 2) for n in networks])
        return {
            n: squares[:, rows].mean(axis=(1, 2)) for n, rows in self.split.items() if len(rows)
        }

    def __repr__(self) -> str:
        starts = len(self.restart_errors)
        choice = f", best of {starts} starts" if starts > 1 else ""
        return (
            f"{self.network.perceptron} network on {len(self.inputs)} examples{choice}: "
            f"{self.stop_reason} after "
            f"{len(self.descent.path) - 1} epochs, weights of epoch {self.best_epoch} kept"
        )


def train(
    inputs: ArrayLike,
    targets: ArrayLike,
    hidden: int | tuple[int, int],
    *,
    seed: Seed = 0,
    restarts: int = 10,
    activation: str = "tanh",
    split: Split | None = None,
    settings: Settings | None = None,
) -> Training:
    """Train a network of `hidden` neurons by Levenberg-Marquardt, one row an example.

    A pair of sizes gives two hidden layers. The split is a random 70/15/15 unless given. Scaling
    comes from the training split and the best restart is judged on validation, so the test split
    has no influence on the network.

    >>> x = np.linspace(0, 3, 60)
    >>> train(x, np.sin(x), hidden=3).r("test") > 0.9999
    True
    """
    inputs, targets = _table("inputs", inputs), _table("targets", targets)
    if len(inputs) != len(targets):
        raise DiapirError(f"There are {len(inputs)} rows of inputs but {len(targets)} of targets.")
    require_positive("restarts", restarts)
    rng = np.random.default_rng(seed)
    split = split or random_split(len(inputs), rng)
    scale_inputs = Scaling.to_unit_range(inputs[split["training"]])
    scale_targets = Scaling.to_unit_range(targets[split["training"]])
    training, validation = (
        (scale_inputs(inputs[split[name]]), scale_targets(targets[split[name]]))
        for name in ("training", "validation")
    )
    perceptron = Perceptron(inputs.shape[1], hidden, targets.shape[1], activation)
    settings = settings or Settings()
    with one_thread() if perceptron.size < _THREADED else nullcontext():
        starts = [perceptron.initial_weights(rng) for _ in range(restarts)]
        for start in starts if settings.wide_start else ():
            start[: -perceptron.layers(start)[-1].size] *= 2
        runs = [descend(perceptron, w, training, validation, settings) for w in starts]
    errors = np.array([run.best_error for run in runs])
    best = runs[errors.argmin()]
    network = Network(perceptron, best.path[best.best_epoch], scale_inputs, scale_targets.inverse())
    return Training(network, inputs, targets, split, best, errors)


def _table(name: str, values: ArrayLike) -> Array:
    table = require_finite(f"The table of {name}", values)
    if table.ndim not in (1, 2) or not table.size:
        raise DiapirError(f"The {name} must have one row an example, not shape {table.shape}.")
    return table.reshape(len(table), -1)


def retrain_with(optimizer: Any, training: Training, epochs: int) -> Array:
    """The training MSE by epoch when `optimizer` starts from the same weights on the same data."""
    model = replace(training.network, weights=training.descent.path[0]).to_keras()
    import tensorflow as tf

    rows, weights = training.split["training"], model.trainable_weights
    optimizer = load_keras().optimizers.get(optimizer)  # it may be a name
    if not optimizer.built:
        optimizer.build(weights)

    @tf.function(autograph=False)  # `train_on_batch` would spend milliseconds on each call
    def epoch() -> Any:
        with tf.GradientTape() as tape:
            error = tf.reduce_mean((model(training.inputs[rows]) - training.targets[rows]) ** 2)
        optimizer.apply(tape.gradient(error, weights), weights)
        return error

    return np.array([epoch().numpy() for _ in range(epochs + 1)])
