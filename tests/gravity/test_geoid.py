import harmonica
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal.windows import tukey

from diapir import DiapirError
from diapir.gravity.geoid import _taper, gravity_from_geoid

STEPS = 1800.0, 1100.0
EAST, NORTH = np.meshgrid(np.arange(-90, 91) * STEPS[1], np.arange(-55, 56) * STEPS[0])
INNER = np.maximum(abs(EAST), abs(NORTH)) <= 50_000


def geoid_and_anomaly(points, masses):
    """Bruns's formula and the fundamental equation of geodesy, on Harmonica's fields."""
    potential, attraction = (
        harmonica.point_gravity((EAST, NORTH, 0 * EAST), points, masses, name, parallel=False)
        for name in ("potential", "g_z")
    )
    return potential / 9.80, attraction - 2e5 * potential / 6_371_000


@given(
    east=st.floats(-20_000, 20_000),
    north=st.floats(-20_000, 20_000),
    depth=st.floats(4000, 8000),
    mass=st.sampled_from([-4e13, 1e12]),
)
def test_a_point_mass_comes_back_from_its_geoid(east, north, depth, mass):
    height, anomaly = geoid_and_anomaly(([east], [north], [-depth]), [mass])
    error = (gravity_from_geoid(height, *STEPS) - anomaly)[INNER]
    assert abs(error - error.mean()).max() < 0.01 * abs(anomaly).max()


def test_the_anomaly_is_not_the_attraction_alone():
    """For masses that cancel from afar, the result is exact enough to show the term in 2 / R."""
    height, anomaly = geoid_and_anomaly(([0] * 3, [0] * 3, [-9e3, -12e3, -15e3]), [1, -2, 1])
    term = 2e5 * 9.80 * height / 6_371_000
    error = (gravity_from_geoid(height, *STEPS) - anomaly)[INNER]
    assert abs(error).max() < 0.3 * abs(term).max()


def test_a_tilted_geoid_has_no_anomaly():
    assert abs(gravity_from_geoid(-27 + 2e-5 * EAST - 1e-5 * NORTH, *STEPS)).max() < 1e-6


@pytest.mark.parametrize(
    ("height", "steps", "cause"),
    [
        (np.full((20, 20), np.nan), STEPS, "NaN"),
        (np.zeros(400), STEPS, "must be a grid"),
        (np.zeros((5, 80)), STEPS, "at least 16 nodes"),
        (np.zeros((20, 20)), (-1, 1), "north_step"),
    ],
)
def test_bad_input_is_named(height, steps, cause):
    with pytest.raises(DiapirError, match=cause):
        gravity_from_geoid(height, *steps)


@pytest.mark.parametrize("count", [16, 17, 111])
def test_the_taper_is_tukeys_window(count):
    assert _taper(count) == pytest.approx(tukey(count, 0.4), abs=1e-14)
