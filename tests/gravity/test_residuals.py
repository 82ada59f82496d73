import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from diapir import DiapirError, DiapirWarning, HorizontalCylinder, Profile
from diapir.gravity.residuals import centred, crossings, residual

X = np.arange(1000, 1601, 1.0)
G = HorizontalCylinder(depth=40, radius=10, density=500).gravity(X - 1250)


@pytest.mark.parametrize("percent", [50, 80])
def test_crossings_of_a_cylinder_follow_from_its_depth(percent):
    reach = 40 * np.sqrt(100 / percent - 1)
    found = crossings(X, [G, 3 * G], percent)
    assert_allclose(found, [[1250 - reach] * 2, [1250 + reach] * 2], atol=0.01)


@pytest.mark.parametrize("g", [G + G.max() * 2, np.where(X > 1250, G.max() * 0.9, G), X])
def test_anomaly_that_stays_high_on_a_side_is_refused(g):
    with pytest.raises(DiapirError, match="does not fall"):
        crossings(X, g, 50)


def test_centring_puts_the_body_at_zero_and_checks_the_sign():
    assert_allclose(centred(Profile(X, -G), -1).x, X - 1250, atol=1e-9)
    with pytest.raises(DiapirError, match="wrong sign"):
        centred(Profile(X, -G), 1)


@given(st.integers(0, 200))
@pytest.mark.filterwarnings("error")
def test_noise_alone_is_refused_but_does_not_split_an_anomaly(seed):
    noise = np.random.default_rng(seed).normal(0, 0.03 * G.max(), len(X))
    assert centred(Profile(X, G + noise), 1).x[250] == pytest.approx(0, abs=10)
    with pytest.raises(DiapirError, match="noise"):
        centred(Profile(X, noise), 1)


def test_second_anomaly_is_warned_of():
    with pytest.warns(DiapirWarning, match="more than one peak"):
        centred(Profile(X, G + 0.5 * np.roll(G, 200)), 1)


def test_regional_is_removed_only_when_asked():
    profile = Profile(X, G + 1e-6 * (X - 900) ** 2)
    assert residual(profile, None) is profile
    assert_allclose(residual(profile, 2).g, G, atol=1e-4 * G.max())
