from dataclasses import replace

import numpy as np
import pytest

from diapir import DiapirError, Profile, Sphere, VerticalCylinder
from diapir.gravity.bodies import SHAPES
from diapir.methods import benchmark, posterior
from diapir.methods.amplitude import fit_amplitude
from diapir.methods.diagnostics import diagnose

X = np.linspace(0, 10_000, 51)
BODY = Sphere(800, 400, -300)
NOISE = 0.02 * BODY.gravity(0) * np.random.default_rng(0).standard_normal(len(X))
TREND = 3 + X / 40_000


def codes(profile, estimate):
    return {caveat.code for caveat in diagnose(profile, estimate)}


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        (BODY.gravity(X - 5000) + TREND + NOISE, set()),
        (NOISE, {"no_anomaly"}),
        (TREND, {"no_anomaly"}),
        (TREND + NOISE, {"no_anomaly"}),
        (np.round(X / 7777, 2), {"no_anomaly"}),
        (BODY.gravity(X) + TREND + NOISE, {"truncated"}),
        (BODY.gravity(X - 4000) + BODY.gravity(X - 6000) + NOISE, {"poor_fit"}),
        (BODY.gravity(X - 4200) + 0.6 * BODY.gravity(X - 5800) + NOISE, {"poor_fit"}),
        (BODY.gravity(X - 5000) + NOISE + 0.3 * (X == 8000), {"poor_fit"}),
        (Sphere(120, 100, -2000).gravity(X - 5000) + NOISE, {"undersampled"}),
    ],
    ids=[
        "fine",
        "noise",
        "trend",
        "both",
        "rounded",
        "half",
        "twins",
        "shoulder",
        "blunder",
        "spike",
    ],
)
def test_each_kind_of_trouble_draws_its_own_warning_and_no_other(g, expected):
    profile = Profile(X, g)
    assert codes(profile, posterior.estimate(profile)) == expected


@pytest.mark.parametrize("kind", SHAPES.values())
def test_a_slightly_wrong_answer_to_noise_free_data_is_left_in_peace(kind):
    profile = Profile(X, kind(800, 400, 300).gravity(X - 5000))
    assert not codes(profile, fit_amplitude(profile, kind(815, 400, 1), 5005))


def test_a_method_that_misses_a_clear_anomaly_fits_poorly_but_the_anomaly_is_there():
    profile = Profile(X[::5], BODY.gravity(X[::5] - 4500) + NOISE[::5])
    found = codes(profile, fit_amplitude(profile, Sphere(5000, 400, 1), 9900))
    assert "poor_fit" in found and not found & {"no_anomaly", "truncated"}


def test_a_curved_regional_is_no_anomaly_to_a_method_that_fitted_one():
    profile = Profile(X, (X / 5000 - 1) ** 2 + NOISE)
    assert codes(profile, fit_amplitude(profile, BODY, 5000, trend=2)) == {"no_anomaly"}


@pytest.mark.parametrize("prepare", [lambda case: case, benchmark.interpolated])
def test_ordinary_profiles_seldom_fit_poorly_and_always_have_an_anomaly(prepare):
    cases = [prepare(case) for case in benchmark.cases(50, purpose="tuning")]
    found = [codes(c.profile, fit_amplitude(c.profile, c.body, c.centre)) for c in cases]
    assert sum("poor_fit" in each for each in found) <= 8
    assert not any("no_anomaly" in each for each in found)


def test_an_estimate_of_another_profile_is_refused():
    profile = Profile(X, BODY.gravity(X - 5000))
    with pytest.raises(DiapirError, match="another profile"):
        diagnose(profile, replace(fit_amplitude(profile, BODY, 5000), fitted=X[:9]))


def test_a_sphere_over_a_smoothly_drawn_flat_body_fits_poorly():
    x = np.linspace(0, 50_000, 501)
    profile = Profile(x, VerticalCylinder(500, 12_000, -130, 10_000).gravity(x - 20_000))
    assert "poor_fit" in codes(profile, posterior.estimate(profile, "sphere"))
