import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

from diapir import DiapirError, HorizontalCylinder, Profile
from diapir.grnn import reservoirs
from diapir.grnn.network import GRNN
from diapir.grnn.reservoirs import STATIONS, anomalies, with_noise
from diapir.networks.training import percent_errors

LOW = HorizontalCylinder(depth=5000, radius=1000, density=-200)


def test_training_set_has_45_models_that_widen_and_fade_with_depth():
    models = reservoirs.paper_models()
    features = reservoirs.four_features(STATIONS, anomalies(models))
    assert len(models) == 45
    for _, rows in features.groupby(models["kind"]):
        assert rows["peak_mgal"].is_monotonic_decreasing
        assert rows["x50_m"].is_monotonic_increasing


def test_features_of_a_cylinder_do_not_depend_on_where_it_lies():
    found = reservoirs.four_features(STATIONS, LOW.gravity(STATIONS - 4000)).iloc[0]
    assert_allclose(found, [-LOW.gravity(0), 5000, 5000 / np.sqrt(3), 0], rtol=1e-3, atol=1e-6)


def test_noise_is_a_share_of_each_profiles_root_mean_square():
    g = np.outer([1, -30], np.ones(20_000))
    assert_allclose((with_noise(g, [5, 10], seed=0) - g).std(axis=1), [0.05, 3], rtol=0.02)


def test_whole_profile_and_noisy_training_beat_the_published_errors():
    rng = np.random.default_rng(1)
    training, test = (reservoirs.random_models(count, rng) for count in (400, 100))
    network = make_pipeline(PCA(6, svd_solver="full"), GRNN(scale=False))
    network.fit(with_noise(anomalies(training), 5, rng), training["top_m"])
    gravity = anomalies(test)
    for percent, published in ((5, 3.8), (10, 5.43)):
        estimates = network.predict(with_noise(gravity, percent, rng))
        assert percent_errors(estimates, test["top_m"]).mean() < published


def test_survey_is_centred_on_the_stations_that_it_covers():
    x = np.arange(0, 25_001, 50.0)
    covered, g = reservoirs.on_stations(Profile(x, LOW.gravity(x - 10_100)))
    assert STATIONS[covered][[0, -1]].tolist() == [-10_000, 14_750]
    assert_allclose(g, LOW.gravity(STATIONS[covered]), rtol=1e-6)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: reservoirs.dome_parts("water", 1000, 9000), "kind of reservoir"),
        (lambda: reservoirs.dome_parts("oil", 9000, 1000), "base must lie below"),
        (lambda: reservoirs.on_stations(Profile(STATIONS / 1000, LOW.gravity(STATIONS))), "short"),
        (lambda: reservoirs.on_stations(Profile(STATIONS, -LOW.gravity(STATIONS))), "wrong sign"),
        (lambda: reservoirs.four_features(STATIONS, -LOW.gravity(STATIONS)), "wrong sign"),
    ],
)
def test_bad_model_or_survey_is_refused(attempt, message):
    with pytest.raises(DiapirError, match=message):
        attempt()


def test_places_along_the_profile_are_those_of_a_cylinders_closed_form():
    g = LOW.gravity(STATIONS - 4000)
    found = reservoirs.four_features(STATIONS, g, "along_profile").iloc[0, 1:]
    assert_allclose(found, [9000, 4000 + 5000 * np.sqrt(3), 4000], rtol=1e-3)
    assert "x_peak_m" not in reservoirs.four_features(STATIONS, g, "no_position")


def test_a_dome_without_reservoirs_is_symmetric_and_its_peak_never_moves():
    bare = anomalies(reservoirs.paper_models(), fluids=False)
    assert_allclose(bare, bare[:, ::-1], atol=1e-9)
    assert not reservoirs.four_features(STATIONS, bare)["x_peak_m"].any()


def test_the_anomalies_are_the_sums_of_their_polygons():
    models = reservoirs.random_models(12, 0, free_base=True, free_salt=True)
    for row, g in zip(models.to_numpy(), anomalies(models), strict=True):
        assert_allclose(g, sum(body.gravity(STATIONS) for _, body in reservoirs.dome_parts(*row)))
    with pytest.raises(DiapirError, match="above the ground"):
        anomalies(models.assign(top_m=-10))
