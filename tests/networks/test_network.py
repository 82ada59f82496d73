import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from diapir import DiapirError
from diapir.networks.backend import load_keras
from diapir.networks.network import Network
from diapir.networks.training import retrain_with, train

INPUTS = np.random.default_rng(0).uniform([1000, 0], [1001, 0.001], (50, 2))
TARGETS = np.c_[np.sin(INPUTS[:, 0]), 1e6 * INPUTS[:, 1]]


@pytest.fixture(scope="module")
def training():
    return train(INPUTS, TARGETS, 3, restarts=1)


def test_plain_keras_opens_a_saved_network_in_a_new_process(training, tmp_path):
    training.network.save(tmp_path / "net.keras")
    np.save(tmp_path / "in.npy", INPUTS)
    program = (
        "import sys; sys.modules['diapir'] = None; import keras, numpy as np;"
        "np.save('out.npy', keras.saving.load_model('net.keras')(np.load('in.npy')))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, capture_output=True)
    assert np.load(tmp_path / "out.npy") == pytest.approx(training.network.predict(INPUTS), 1e-9)


def test_saving_and_loading_loses_nothing_and_gives_the_same_bytes(training, tmp_path):
    training.network.save(tmp_path / "first.keras")
    loaded = Network.load(tmp_path / "first.keras")
    loaded.save(tmp_path / "second.keras")
    assert np.array_equal(loaded.predict(INPUTS), training.network.predict(INPUTS))
    assert (tmp_path / "first.keras").read_bytes() == (tmp_path / "second.keras").read_bytes()


def test_saving_needs_no_tensorflow(tmp_path):
    program = (
        "import sys; sys.modules['keras'] = sys.modules['tensorflow'] = None\n"
        "from diapir.networks import train\n"
        "train(range(9), range(9), 1, restarts=1).network.save('net.keras')"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert Network.load(tmp_path / "net.keras").predict([[4]]) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("name", ["sine_format_1", "sine_two_layers_format_1"])
def test_a_saved_network_is_the_model_that_keras_itself_saved(name, tmp_path):
    stored = Path(__file__).parents[1] / "stored" / f"{name}.keras"
    Network.load(stored).save(tmp_path / "net.keras")
    theirs, ours = map(load_keras().saving.load_model, (stored, tmp_path / "net.keras"))
    assert ours.name == theirs.name
    assert [x.get_config() for x in ours.layers] == [x.get_config() for x in theirs.layers]
    assert all(map(np.array_equal, ours.get_weights(), theirs.get_weights()))


def test_a_network_stored_in_format_1_opens():
    network = Network.load(Path(__file__).parents[1] / "stored" / "sine_format_1.keras")
    assert network.predict([[0.5], [2.0]]).ravel() == pytest.approx(np.sin([0.5, 2]), abs=1e-3)


def test_a_file_that_is_not_such_a_network_is_refused(training, tmp_path):
    with pytest.raises(DiapirError, match="no saved network"):
        Network.load(tmp_path / "absent.keras")
    with pytest.raises(DiapirError, match=r"must end in \.keras"):
        training.network.save(tmp_path / "net.h5")
    path, model = tmp_path / "net.keras", training.network.to_keras()
    model.name = "diapir_perceptron_v2"
    model.save(path)
    with pytest.raises(DiapirError, match="newer diapir"):
        Network.load(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(DiapirError, match="not a whole"):
        Network.load(path)


def test_keras_optimisers_start_where_levenberg_marquardt_started(training):
    errors = retrain_with(load_keras().optimizers.Adam(0.01), training, epochs=5)
    assert errors[0] == pytest.approx(training.history["training"][0], rel=1e-5)
    assert training.history["training"][5] < errors[5] < errors[0]


def test_an_optimiser_takes_the_steps_that_it_takes_in_keras_own_training(training):
    model = replace(training.network, weights=training.descent.path[0]).to_keras()
    model.compile("adam", "mse")
    rows = training.split["training"]
    fit = model.fit(INPUTS[rows], TARGETS[rows], len(rows), epochs=6, verbose=0, shuffle=False)
    assert retrain_with("adam", training, 5) == pytest.approx(fit.history["loss"], rel=1e-5)


def test_two_hidden_layers_are_plain_keras_and_come_back_whole(tmp_path):
    network = train(INPUTS, TARGETS, (4, 3), restarts=1).network
    network.save(tmp_path / "net.keras")
    model = load_keras().saving.load_model(tmp_path / "net.keras")
    assert all(type(layer).__module__.startswith("keras.") for layer in model.layers)
    assert model(INPUTS).numpy() == pytest.approx(network.predict(INPUTS), 1e-9)
    loaded = Network.load(tmp_path / "net.keras")
    assert str(loaded.perceptron) == "2-4-3-2"
    assert np.array_equal(loaded.predict(INPUTS), network.predict(INPUTS))


def test_a_network_of_two_hidden_layers_stored_in_format_1_opens():
    network = Network.load(Path(__file__).parents[1] / "stored" / "sine_two_layers_format_1.keras")
    assert network.predict([[0.5], [2.0]]).ravel() == pytest.approx(np.sin([0.5, 2]), abs=1e-3)
