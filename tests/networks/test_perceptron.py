import numpy as np
import pytest

from diapir.networks.network import Network, Scaling
from diapir.networks.perceptron import Perceptron, with_ones

SHAPES = [
    Perceptron(6, 4, 1),
    Perceptron(4, 3, 2, "sigmoid"),
    Perceptron(3, (4, 2), 1),
    Perceptron(2, (2, 3), 2, "sigmoid"),
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_jacobian_matches_tensorflow_autodiff(shape):
    rng = np.random.default_rng(0)
    weights, x = rng.normal(size=shape.size), rng.normal(size=(5, shape.inputs))
    unscaled = (Scaling(np.ones(n), np.zeros(n)) for n in (shape.inputs, shape.outputs))
    model = Network(shape, weights, *unscaled).to_keras()
    import tensorflow as tf

    with tf.GradientTape(persistent=True) as tape:
        outputs = tf.unstack(tf.reshape(model(x), [-1]))
    rows = [tape.gradient(output, model.trainable_variables) for output in outputs]
    expected = [np.concatenate([np.ravel(part) for part in row]) for row in rows]
    activity = shape.forward(weights, with_ones(x))[1]
    assert shape.jacobian(weights, with_ones(x), activity) == pytest.approx(
        np.array(expected), abs=1e-12
    )


def test_nguyen_widrow_start_gives_every_neuron_the_same_reach():
    shape = Perceptron(2, 9, 1)
    first, _ = shape.layers(shape.initial_weights(np.random.default_rng(0)))
    assert np.linalg.norm(first[:-1], axis=0) == pytest.approx(np.full(9, 0.7 * 3))
    assert abs(first[-1]) == pytest.approx(2.1 * abs(np.linspace(-1, 1, 9)))


def test_two_hidden_layers_start_as_two_networks_of_one_would():
    rng, front, back = np.random.default_rng(0), Perceptron(3, 4, 2), Perceptron(4, 2, 1)
    expected = np.append(front.layers(front.initial_weights(rng))[0], back.initial_weights(rng))
    start = Perceptron(3, (4, 2), 1).initial_weights(np.random.default_rng(0))
    assert np.array_equal(start, expected)
