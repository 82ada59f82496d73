import numpy as np
import pytest
from scipy.optimize import least_squares

from diapir.mt.fitting import UNIFORM, Emulator, polish, polish_all, resolution
from diapir.mt.models import HIGH, LOW, add_noise, levelled, rms, simulate
from diapir.mt.networks import compressed_network, flatten, paper_network, paper_noise
from diapir.mt.training_set import TrainingSet, load_training_set
from diapir.networks.training import percent_errors
from diapir.shipped import published

POOL, TEST = load_training_set().hold_out()
NOISY = add_noise(TEST.data, 0.05, seed=0)


@pytest.fixture(scope="module")
def emulator():
    return Emulator(POOL)


def test_guessing_the_mean_scores_one_over_root_twelve():
    models = np.random.default_rng(0).uniform(LOW, HIGH, (5000, 9))
    assert rms(models.mean(axis=0), models, models) == pytest.approx(12**-0.5, rel=0.01)


def test_the_printed_example_gives_the_printed_mean_error():
    table = published("mt_tables_2-5")
    errors = percent_errors(table["example_estimate_5pct_noise"], table["example_true"].to_numpy())
    assert errors.mean() == pytest.approx(6.96, abs=0.02)


def test_the_papers_network_learns_and_owes_nothing_to_the_test_models():
    training = paper_network(POOL, TEST, seed=0, count=124)
    assert str(training.network.perceptron) == "396-9-9"
    assert [len(rows) for rows in training.split.values()] == [87, 25, 50]
    guess = rms(POOL.models.mean(axis=0), TEST.models, POOL.models)
    assert rms(training.network.predict(flatten(TEST.data)), TEST.models, POOL.models) < guess
    other = paper_network(POOL, TrainingSet(2 * TEST.models, 2 * TEST.data), seed=0, count=124)
    np.testing.assert_array_equal(other.network.weights, training.network.weights)


def test_the_emulator_is_within_the_noise_on_most_models_it_has_not_seen(emulator):
    errors = flatten(emulator(TEST.models) - levelled(TEST.data))
    assert np.percentile(np.sqrt(np.mean(errors**2, axis=1)), 80) < 0.02


def test_on_noisy_data_the_polish_improves_the_network_and_knows_its_error(emulator):
    first = compressed_network(POOL, seed=0).predict(NOISY)
    fits = [polish(start, data, emulator, 0.05) for start, data in zip(first, NOISY, strict=True)]
    found = np.array([fit.model for fit in fits])
    assert rms(found, TEST.models, POOL.models) < 0.156 < rms(first, TEST.models, POOL.models) < 0.2
    errors = abs(found - TEST.models) / (HIGH - LOW)
    assert 0.8 < (errors < 1.645 * np.array([fit.deviation for fit in fits])).mean() < 0.97


def test_surveys_polished_together_fit_as_alone_and_as_well_as_by_scipy(emulator):
    starts, surveys = np.tile((LOW + HIGH) / 2, (6, 1)), NOISY[:6].copy()
    surveys[0, :, :2] = np.nan

    def residuals(unit, data):
        misfit = (emulator(LOW + unit * (HIGH - LOW))[0] - levelled(data)) / 0.05
        return np.append(misfit[~np.isnan(data)], (unit - 0.5) / UNIFORM)

    for model, data in zip(polish_all(starts, surveys, emulator, 0.05), surveys, strict=True):
        assert model == pytest.approx(polish(starts[0], data, emulator, 0.05).model, rel=1e-5)
        best = least_squares(residuals, np.full(9, 0.5), bounds=(0, 1), args=(data,))
        assert np.sum(residuals((model - LOW) / (HIGH - LOW), data) ** 2) < 1.01 * 2 * best.cost


def test_the_emulator_and_the_solver_agree_on_what_the_data_hold(emulator):
    model = (LOW + HIGH) / 2
    exact = resolution(model, lambda rows: levelled(np.array([simulate(m) for m in rows])), 0.05)
    np.testing.assert_allclose(resolution(model, emulator, 0.05), exact, rtol=0.2)


def test_data_that_are_all_noise_hold_nothing(emulator):
    assert resolution(TEST.models[0], emulator, noise=1e4) == pytest.approx(UNIFORM, rel=1e-3)


def test_each_basis_gives_noise_of_its_own_size():
    low, high = POOL.data.min(axis=0), POOL.data.max(axis=0)
    scaled = 2 * (TEST.data - low) / (high - low) - 1
    sizes = {"value": TEST.data, "range": high - low, "scaled": scaled * (high - low) / 2}
    for basis, size in sizes.items():
        added = paper_noise(TEST.data, 0.05, 0, POOL, basis) - TEST.data
        assert np.std(added / size) == pytest.approx(0.05, rel=0.03)
