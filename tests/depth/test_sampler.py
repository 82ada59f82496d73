import numpy as np
import pytest
from scipy.stats import multivariate_t

from diapir.depth.posterior.sampler import _Mixture, sample


def log_normal(values, mean, deviation):
    return -(((values - mean) / deviation) ** 2) / 2 - np.log(deviation * np.sqrt(2 * np.pi))


def run(log_target, dimensions, seed=0):
    rng = np.random.default_rng(seed)
    return sample(log_target, rng.random((300, dimensions)), rng, 1000)


def test_a_thin_bent_ridge_gives_its_known_integral_and_quantiles():
    def ridge(points):
        along, across, third = points.T
        bent = log_normal(across, 0.3 + 2 * (along - 0.5) ** 2, 0.002)
        return log_normal(along, 0.5, 0.1) + bent + log_normal(third, 0.7, 0.001)

    runs = [run(ridge, 3, seed) for seed in range(4)]
    for found in runs:
        assert found.log_evidence == pytest.approx(0, abs=3 / np.sqrt(found.effective_size))
    assert np.mean([found.log_evidence for found in runs]) == pytest.approx(0, abs=0.05)
    points = np.percentile([found.draw(2000)[:, 0] for found in runs], [5, 50, 95])
    assert points == pytest.approx([0.3355, 0.5, 0.6645], abs=0.01)


def test_two_modes_get_their_true_shares():
    def modes(points):
        near, far = (log_normal(points, mean, 0.03).sum(axis=1) for mean in (0.25, 0.75))
        return np.logaddexp(np.log(0.2) + near, np.log(0.8) + far)

    assert np.mean(run(modes, 2).draw(2000)[:, 0] < 0.5) == pytest.approx(0.2, abs=0.04)


def test_a_mode_in_a_corner_keeps_only_what_is_inside_the_cube():
    found = run(lambda points: log_normal(points, 0, 0.01).sum(axis=1), 2)
    assert np.exp(found.log_evidence) == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize("dimensions", [2, 3, 4, 5])
def test_a_mixtures_density_is_the_sum_of_scipys_student_distributions(dimensions):
    rng = np.random.default_rng(0)
    mixture = _Mixture.fitted(rng.beta(2, 5, (900, dimensions)), rng.random(900))
    points = rng.random((2000, dimensions))
    parts = zip(mixture.counts, mixture.means, mixture.covariances, strict=True)
    expected = sum(count * multivariate_t(*part, df=4).pdf(points) for count, *part in parts)
    assert mixture.density(points) == pytest.approx(expected, rel=1e-9)
