import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from diapir import DiapirError, Profile, Sphere
from diapir.gravity.bodies import SHAPES
from diapir.gravity.preparation import prepare, prepare_all
from diapir.gravity.profile import synthetic_profile
from diapir.thesis.flank import features

X = np.linspace(0, 20_000, 41)


@given(
    st.sampled_from(list(SHAPES.values())),
    st.floats(1000, 4000),
    st.floats(7000, 13_000),
    st.sampled_from([-300, 300]),
    st.floats(-0.5, 0.5),
)
def test_an_exact_anomaly_comes_off_its_regional_unchanged(kind, depth, centre, density, tilt):
    body = kind(depth, depth / 2, density)
    uneven = X + np.random.default_rng(0).uniform(-150, 150, len(X))
    prepared = prepare(synthetic_profile(body, uneven, centre=centre, base=3, tilt=tilt))
    flank = np.linspace(0, prepared.reach, 50)
    assert prepared.sign == np.sign(density)
    assert prepared.centre == pytest.approx(centre, abs=5)
    assert np.ptp(prepared.amplitude(flank) - abs(body.gravity(flank))) < 0.005 * abs(
        body.gravity(0)
    )


def test_smoothing_rescues_the_steepest_slope_from_noise():
    body, x = Sphere(3000, 1500, 300), np.arange(0, 10_001, 100)
    profile = synthetic_profile(body, np.arange(-10_000, 10_001, 100), noise=0.02)
    flanks = body.gravity(x), profile.g[100:], prepare(profile).amplitude(x)
    exact, raw, prepared = features(x, flanks)["F6"]
    assert raw > 2 * exact
    assert prepared == pytest.approx(exact, rel=0.05)


def test_a_curved_regional_is_removed_when_its_degree_is_given():
    body = Sphere(2000, 1000, -300)
    regional = 2 * (X / 20_000) ** 2
    prepared = prepare(Profile(X, body.gravity(X - 9000) + regional), trend=2)
    assert prepared.regional == pytest.approx(regional, abs=1e-4)


def test_the_centre_and_regional_are_those_of_scipys_bounded_fit():
    def model(x, centre, width, power, height, base, tilt):
        return height * (1 + ((x - centre) / width) ** 2) ** -power + base + tilt * x

    low, high = [-np.inf, 0, 0.25, *[-np.inf] * 3], [np.inf, np.inf, 2.5, *[np.inf] * 3]
    for seed in range(8):  # some of these end with the power at its bound
        body = Sphere(3000, 1500, 300)
        profile = synthetic_profile(body, X, centre=9000, noise=0.05, tilt=0.2, seed=seed)
        start, close = [9, 3, 1.5, 3, 0, 0], {"ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}
        best = curve_fit(model, X / 1000, profile.g, start, bounds=(low, high), **close)[0]
        prepared = prepare(profile)
        assert prepared.centre == pytest.approx(1000 * best[0], abs=0.01)
        assert prepared.regional == pytest.approx(best[4] + best[5] * X / 1000, abs=1e-4)


def test_profiles_prepared_together_come_out_as_they_do_alone():
    profiles = [
        synthetic_profile(kind(2000, 900, density), x, centre=9000, noise=0.02, seed=seed)
        for x in (X, X[3:], X)
        for seed, (kind, density) in enumerate(zip(SHAPES.values(), [300, -200] * 2, strict=True))
    ]
    assert prepare_all([]) == []
    for profile, together in zip(profiles, prepare_all(iter(profiles), 2), strict=True):
        alone = prepare(profile, 2)
        assert (together.profile, together.sign) == (profile, alone.sign)
        assert (together.centre, together.reach) == pytest.approx((alone.centre, alone.reach))
        assert together.regional == pytest.approx(alone.regional, abs=1e-8)
        assert together.amplitude(X / 2) == pytest.approx(alone.amplitude(X / 2), abs=1e-8)


def test_a_dense_profile_gives_the_same_centre():
    x = np.linspace(0, 20_000, 50_000)
    profile = synthetic_profile(Sphere(2000, 1000, -300), x, centre=9000, noise=0.05)
    assert prepare(profile).centre == pytest.approx(9000, abs=10)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: prepare(Profile(X, np.full(41, 9.8))), "flat"),
        (lambda: prepare(Profile(X[:7], np.sin(X[:7])), trend=3), "degree from 0 to 1"),
        (lambda: Profile(X[:6], X[:6]), "Too few stations: 6"),
        (lambda: Profile(X, np.where(X == 500, np.nan, X)), "NaN.*index 1"),
        (lambda: Profile(X, X[1:]), "one length"),
    ],
)
def test_a_profile_that_cannot_be_prepared_is_refused(make, message):
    with pytest.raises(DiapirError, match=message):
        make()
