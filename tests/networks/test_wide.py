import numpy as np
import pytest

from diapir.networks import levenberg
from diapir.networks.perceptron import Perceptron, with_ones
from diapir.networks.training import train
from diapir.networks.wide import WideSystem

CAUSES = np.random.default_rng(0).uniform(-1, 1, (90, 3))
INPUTS = np.tanh(CAUSES @ np.random.default_rng(1).normal(0, 0.2, (3, 120)))


@pytest.mark.parametrize("activation", ["tanh", "sigmoid"])
@pytest.mark.parametrize("mu", [1e-4, 1e-1, 1e4])
def test_the_step_is_that_of_the_whole_normal_system(activation, mu):
    perceptron, x, rng = (
        Perceptron(120, 4, 3, activation),
        with_ones(INPUTS),
        np.random.default_rng(2),
    )
    weights = perceptron.initial_weights(rng)
    outputs, activity = perceptron.forward(weights, x)
    errors, jacobian = (outputs - CAUSES).ravel(), perceptron.jacobian(weights, x, activity)
    expected = np.linalg.solve(jacobian.T @ jacobian + mu * np.eye(len(weights)), errors @ jacobian)
    step = WideSystem(x).step(activity, (outputs - CAUSES).T.ravel(), mu)
    assert np.linalg.norm(step - expected) < 1e-6 * np.linalg.norm(expected)


@pytest.mark.parametrize("noise", [0, 1])  # with noise, every component leads
def test_training_takes_the_same_path_with_and_without_it(noise, monkeypatch):
    inputs = INPUTS + np.random.default_rng(3).normal(0, noise, INPUTS.shape)
    paths = []
    for many in (0, 10**9):
        monkeypatch.setattr(levenberg, "_MANY", many)
        settings = levenberg.Settings(max_epochs=4)
        paths.append(train(inputs, CAUSES, 4, restarts=1, settings=settings).descent.path)
    np.testing.assert_allclose(*paths, atol=1e-5)


def test_many_outputs_take_the_same_path_without_the_jacobian(monkeypatch):
    paths = []
    for large in (0, 10**9):
        monkeypatch.setattr(levenberg, "_LARGE", large)
        settings = levenberg.Settings(max_epochs=4)
        paths.append(train(INPUTS[:, :5], CAUSES, 4, restarts=1, settings=settings).descent.path)
    np.testing.assert_allclose(*paths, atol=1e-7)


def test_leaving_hopeless_steps_unfinished_changes_nothing(monkeypatch):
    monkeypatch.setattr(levenberg, "_MANY", 0)
    paths = []
    for hopeless in (levenberg._HOPELESS, np.inf):
        monkeypatch.setattr(levenberg, "_HOPELESS", hopeless)
        settings = levenberg.Settings(max_epochs=25)
        paths.append(train(INPUTS, CAUSES, 4, restarts=1, settings=settings).descent.path)
    assert np.array_equal(*paths)
