import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diapir.methods.structure import Bump, correlation_span, polynomials, strongest_bump


@given(centre=st.floats(100, 900), width=st.floats(15, 150), height=st.sampled_from([-2, 3]))
def test_a_bump_is_found_under_a_steep_trend(centre, width, height):
    x = np.linspace(0, 1000, 101)
    found = strongest_bump(x, height * Bump(centre, width)(x) + x, polynomials(x, 1))
    assert abs(found.centre - centre) < width / 2
    assert 0.6 < found.width / width < 1.7


def test_independent_errors_span_one_station():
    assert correlation_span(np.random.default_rng(0).standard_normal(300)) == 1


@pytest.mark.parametrize("points", [3, 10, 40])
def test_interpolated_errors_span_the_points_between_real_stations(points):
    real = np.random.default_rng(0).standard_normal(400)
    dense = np.interp(np.arange(399 * points) / points, np.arange(400), real)
    assert correlation_span(dense) == pytest.approx(points, rel=0.25)


def test_a_pattern_below_the_floor_counts_as_independent():
    ripple = 1e-6 * np.sin(np.linspace(0, 20, 200))
    assert correlation_span(ripple) > 10
    assert correlation_span(ripple, floor=1e-4) == 1
