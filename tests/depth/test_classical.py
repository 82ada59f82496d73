import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diapir import (
    DiapirError,
    Dome,
    HorizontalCylinder,
    Profile,
    Sphere,
    VerticalCylinder,
    read_profile,
)
from diapir.depth import classical, fitting
from diapir.depth.classical import gradients
from diapir.shipped import published_path

X = np.linspace(-1000, 1000, 201)
PIPE = HorizontalCylinder(60, 20, 500)


def over(body, x=X, regional=0.0):
    g = body.gravity(x - 50)
    return Profile(x, g + regional * np.abs(g).max() * (3 + x / 4000))


@pytest.mark.parametrize("body", [Sphere(80, 20, -300), PIPE, VerticalCylinder(80, 1, 300)])
def test_the_half_width_rule_is_exact_for_thin_bodies(body):
    found = classical.half_width(over(body), body.shape, trend=None)
    assert (found.depth, found.centre) == pytest.approx((body.depth, 50), rel=0.03)
    assert found.peak == pytest.approx(body.gravity(0), rel=0.05)


@pytest.mark.parametrize("lift", [0, 30])
def test_the_derivatives_match_the_closed_form_of_a_line_mass(lift):
    z = 60 + lift
    _, along, down = gradients(X, 60 / (X**2 + 60**2), lift)
    assert down[100] > 0  # gravity grows downwards, towards an excess mass
    np.testing.assert_allclose(down, (z**2 - X**2) / (X**2 + z**2) ** 2, atol=0.002 / z**2)
    np.testing.assert_allclose(along, -2 * X * z / (X**2 + z**2) ** 2, atol=0.002 / z**2)


def test_padding_keeps_unequal_ends_from_wrapping_round():
    _, along, down = gradients(X, np.arctan(X / 60))
    np.testing.assert_allclose(along, 60 / (X**2 + 60**2), atol=0.01 / 60)
    np.testing.assert_allclose(down[50:151], (X / (X**2 + 60**2))[50:151], atol=0.01 / 60)


@given(st.floats(40, 150), st.sampled_from([-400, 400]), st.floats(-2, 2))
def test_euler_finds_a_horizontal_cylinder_on_any_regional(depth, density, regional):
    found = classical.euler(over(HorizontalCylinder(depth, 20, density), regional=regional), 1)
    assert found.depth == pytest.approx(depth, rel=0.03)
    assert found.centre == pytest.approx(50, abs=0.05 * depth)


@pytest.mark.parametrize(
    "g", [np.arctan((X - 50) / 60), -np.log((X - 50) ** 2 + 60**2)], ids=["sheet edge", "dyke"]
)
def test_euler_with_index_zero_finds_sheets(g):
    found = classical.euler(Profile(X, g + 7), 0, trend=None)
    assert (found.depth, found.centre) == pytest.approx((60, 50), abs=3)


def test_a_higher_index_puts_the_source_deeper():
    depths = [classical.euler(over(PIPE), index).depth for index in (0.5, 1, 2)]
    assert depths[0] < 0.85 * depths[1] < 0.7 * depths[2]


@pytest.mark.parametrize("depth", [40, 100, 200])
def test_the_full_gradient_peaks_at_a_line_mass_and_averages_one(depth):
    profile = over(HorizontalCylinder(depth, 20, -500), regional=1)
    found = classical.normalised_full_gradient(profile, smoothing=1)
    assert found.depth == pytest.approx(depth, rel=0.06)
    assert found.centre == pytest.approx(50, abs=10)
    np.testing.assert_allclose(found.values.mean(axis=1), 1)
    assert 1 < classical.normalised_full_gradient(profile).depth / depth < 1.35


@pytest.mark.parametrize(
    "body",
    [
        Sphere(150, 90, -300),
        HorizontalCylinder(120, 40, 800),
        VerticalCylinder(100, 70, -200),
        VerticalCylinder(20, 400, -150, 300),
        Dome(110, 80, -250),
    ],
)
def test_least_squares_recovers_a_body_from_uneven_stations(body):
    x = X[::4] + np.random.default_rng(0).uniform(-12, 12, 51)
    fit = classical.least_squares(over(body, x, regional=1))
    assert fit.shape == body.shape
    assert (fit.depth, fit.centre) == pytest.approx((body.depth, 50), rel=0.01)
    assert fit.body.mass == pytest.approx(body.mass, rel=0.02)


def test_a_sphere_has_a_radius_only_with_a_density_that_keeps_it_buried():
    profile = over(Sphere(150, 90, -300))
    assert classical.estimate(profile, "sphere").radius is None
    assert classical.estimate(profile, "sphere", density=-300).radius == pytest.approx(90, rel=1e-3)
    light = classical.estimate(profile, "sphere", density=-20)
    assert light.radius is None
    assert "break the surface" in light.warnings[0].message


def test_a_fit_owes_nothing_to_those_before_it():
    x = np.linspace(-5000, 5000, 41)
    g = Sphere(1200, 400, -300).gravity(x) + 0.02 * (x / 5000) ** 2
    asked = [(Profile(x, g), 1), (Profile(x, g), 2), (Profile(2 * x, g), 1), (Profile(x + 9, g), 1)]

    def fit(profile, trend):
        found = classical.least_squares(profile, "dome", trend=trend)
        return found.centre, found.depth, found.body.density

    for question, in_turn in zip(asked, [fit(*question) for question in asked], strict=True):
        fitting._search.cache_clear()
        assert fit(*question) == in_turn


def test_a_dense_profile_is_fitted_at_every_station():
    x = np.linspace(-1000, 1000, 20_000)
    clean = over(VerticalCylinder(100, 150, -200), x).g
    noisy = Profile(x, clean + np.random.default_rng(0).normal(0, 0.02, len(x)))
    found = classical.estimate(noisy, "vertical_cylinder")
    np.testing.assert_allclose(found.fitted, clean, atol=0.002)
    assert found.radius == pytest.approx(150, rel=0.03)


@pytest.mark.parametrize(("column", "depth"), [("P1", 18.9), ("P2", 13.6)])
def test_least_squares_puts_the_brezno_tunnel_between_its_roof_and_floor(column, depth):
    profile = read_profile(published_path("brezno_tunnel"), g_column=column)
    found = classical.least_squares(profile, "horizontal_cylinder")
    assert found.depth == pytest.approx(depth, abs=0.1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: classical.half_width(Profile(X, 2 * X)), "no anomaly"),
        (lambda: classical.half_width(over(PIPE), "cube"), "Unknown shape"),
        (lambda: classical.euler(over(PIPE), -1), "structural index"),
        (lambda: classical.euler(over(PIPE), window=1e4), "longer than the profile"),
        (lambda: classical.normalised_full_gradient(over(PIPE), harmonics=999), "harmonics must"),
        (lambda: classical.least_squares(over(PIPE), trend=9), "trend must"),
        (lambda: classical.least_squares(Profile(X, 0 * X)), "same value"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(DiapirError, match=cause):
        call()
