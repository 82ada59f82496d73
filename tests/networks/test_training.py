import numpy as np
import pytest

from diapir import DiapirError
from diapir.networks.levenberg import Settings, descend
from diapir.networks.perceptron import Perceptron, with_ones
from diapir.networks.training import random_split, train

X = np.linspace(-3, 3, 80)
NOISY = np.sin(X) + np.random.default_rng(0).normal(0, 0.2, len(X))


@pytest.mark.parametrize(
    ("shape", "samples"),
    [
        (Perceptron(3, 4, 2), 40),
        (Perceptron(60, 5, 3, "sigmoid"), 12),
        (Perceptron(60, (5, 4), 3), 12),
        (Perceptron(30, 8, 3), 120),
    ],
    ids=str,
)
def test_first_step_is_the_textbook_step_in_every_normal_system(shape, samples):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(-1, 1, (samples, shape.inputs)), rng.uniform(-1, 1, (samples, shape.outputs))
    start = shape.initial_weights(rng)
    outputs, activity = shape.forward(start, with_ones(x))
    jacobian = shape.jacobian(start, with_ones(x), activity)
    damped = jacobian.T @ jacobian + 5 * np.eye(shape.size)
    expected = start - np.linalg.solve(damped, jacobian.T @ (outputs - y).ravel())
    path = descend(shape, start, (x, y), (x[:0], y[:0]), Settings(mu=5, max_epochs=1)).path
    assert path[1] == pytest.approx(expected, abs=1e-9)


def test_a_network_of_the_right_size_learns_another_exactly():
    assert train(X, 3 * np.tanh(2 * X - 1) + np.tanh(X + 1) + 5, 2).mse("test") < 1e-10


def test_training_error_only_falls_and_the_best_validation_epoch_is_kept():
    result = train(X, NOISY, 10, restarts=1)
    history = result.history
    assert (np.diff(history["training"]) < 0).all()
    assert result.stop_reason == "validation stop"
    assert result.best_epoch == history["validation"].argmin() == len(history["validation"]) - 7
    assert result.mse("validation") == pytest.approx(history["validation"].min())


def test_the_best_restart_on_validation_is_kept():
    result = train(X, NOISY, 4, restarts=6)
    assert np.ptp(result.restart_errors) > 0
    scale = result.network.unscale_outputs.scale[0]
    assert result.mse("validation") == pytest.approx(result.restart_errors.min() * scale**2)


def test_the_test_split_has_no_influence_on_the_network():
    split = random_split(len(X), 0)
    spoilt_x, spoilt_y = X.copy(), NOISY.copy()
    spoilt_x[split["test"]], spoilt_y[split["test"]] = 100, -100
    clean, spoilt = train(X, NOISY, 3, split=split), train(spoilt_x, spoilt_y, 3, split=split)
    assert np.array_equal(clean.network.predict(X[:, None]), spoilt.network.predict(X[:, None]))


def test_one_seed_gives_one_network_and_another_seed_another():
    first, again, other = (train(X, NOISY, 3, seed=seed).network.weights for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_split_is_70_15_15_and_uses_every_row_once():
    split = random_split(100, 0)
    assert [len(rows) for rows in split.values()] == [70, 15, 15]
    assert sorted(np.concatenate(list(split.values()))) == list(range(100))


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (Settings(max_epochs=2), "maximum epochs"),
        (Settings(goal=0.01), "goal reached"),
        (Settings(min_gradient=0.01), "minimum gradient"),
        (Settings(min_gradient=0, max_failures=1000), "maximum mu"),
    ],
)
def test_each_stopping_rule_is_named(settings, reason):
    assert train(X, np.tanh(X), 1, restarts=1, settings=settings).stop_reason == reason


def test_a_singular_system_and_a_constant_input_do_no_harm():
    inputs, classes = np.c_[X, X, np.ones(len(X))], np.c_[X > 0, X <= 0] * 1.0
    result = train(inputs, classes, 4, settings=Settings(mu=1e-20))
    assert result.r("training") > 0.999


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: train(X, X[1:], 2), "80 rows of inputs but 79"),
        (lambda: train(X, X * np.nan, 2), "targets holds NaN"),
        (lambda: train(X, X, 0), "hidden must be a whole number"),
        (lambda: train(X, X, 2, activation="tahn"), "Did you mean 'tanh'"),
        (lambda: train([1], [1], 2), "too few to train on"),
        (lambda: train(X, X, 1).network.predict([[1, 2]]), "takes rows of 1 inputs"),
        (lambda: Settings(mu_increase=0.5), "mu_increase above 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(DiapirError, match=message):
        call()
