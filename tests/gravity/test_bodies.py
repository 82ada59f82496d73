import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad, quad

from diapir import DiapirError, Dome, HorizontalCylinder, Sphere, VerticalCylinder
from diapir.gravity.bodies import SHAPES
from diapir.gravity.surfaces import disc, disc_series

G_MGAL = 6.6743e-11 * 1e5


def by_rays(x, radius, top, bottom):
    """Gravity per unit density by adaptive quadrature over columns, in polar coordinates about
    the station. It shares no formula with the library. `top` maps distance from the axis to depth.
    """

    def column(distance, angle):
        from_axis = math.sqrt(max(0, x * x + distance**2 - 2 * x * distance * math.cos(angle)))
        upper = distance / math.hypot(distance, top(min(from_axis, radius)))
        return upper - distance / math.hypot(distance, bottom)

    def half_chord(angle):
        return math.sqrt(max(0, radius**2 - (x * math.sin(angle)) ** 2))

    def near(angle):
        return max(0, x * math.cos(angle) - half_chord(angle))

    def far(angle):
        return x * math.cos(angle) + half_chord(angle)

    widest = math.pi if x < radius else math.asin(radius / x)
    return 2 * G_MGAL * dblquad(column, 0, widest, near, far, epsabs=0, epsrel=1e-8)[0]


SIZES = [(3800, 2000), (1000, 100), (10, 1000), (1, 1000)]  # the last two are flat and shallow
OFFSETS = [0, 0.6, 0.999, 1, 1.001, 3, 40]  # in radii


@pytest.mark.parametrize("length", [300, math.inf])
@pytest.mark.parametrize(("depth", "radius"), SIZES)
def test_vertical_cylinder_matches_an_independent_integration(depth, radius, length):
    x = radius * np.array(OFFSETS)
    expected = [by_rays(each, radius, lambda _: depth, depth + length) for each in x]
    assert VerticalCylinder(depth, radius, 1, length).gravity(x) == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("length", [0, math.inf])
@pytest.mark.parametrize(("depth", "radius"), SIZES)
def test_dome_matches_an_independent_integration(depth, radius, length):
    def top(from_axis):
        return depth + radius - math.sqrt(radius**2 - from_axis**2)

    x = radius * np.array(OFFSETS)
    expected = [by_rays(each, radius, top, depth + radius + length) for each in x]
    assert Dome(depth, radius, 1, length).gravity(x) == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("x", [0, 700, 5000])
def test_sphere_matches_an_independent_integration(x):
    def slice_of_sphere(z):
        radius = math.sqrt(800**2 - (z - 1000) ** 2)
        return G_MGAL * (disc(x, z - 0.005, radius) - disc(x, z + 0.005, radius)) / 0.01

    expected = quad(slice_of_sphere, 200, 1800, epsrel=1e-7)[0]
    assert Sphere(1000, 800, 1).gravity(x) == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("x", [0, 700, 5000])
def test_horizontal_cylinder_matches_an_independent_integration(x):
    def line_mass(r, angle):
        down, across = 1000 + r * math.sin(angle), x - r * math.cos(angle)
        return 2 * G_MGAL * r * down / (down**2 + across**2)

    expected = dblquad(line_mass, 0, 2 * math.pi, 0, 800)[0]
    assert HorizontalCylinder(1000, 800, 1).gravity(x) == pytest.approx(expected, 1e-6, 0)


def prisms(body, count=80):
    """Square columns that fill a body: west, east, south, north, bottom, top, with z up."""
    edges = np.linspace(-body.radius, body.radius, count + 1)
    west, south = (a.ravel() for a in np.meshgrid(edges[:-1], edges[:-1]))
    side = edges[1] - edges[0]
    if isinstance(body, HorizontalCylinder):
        west = edges[:-1]
        half = np.sqrt(body.radius**2 - (west + side / 2) ** 2)
        ends = np.full(count, 1e6)
        return np.c_[west, west + side, -ends, ends, -body.depth - half, half - body.depth]
    squared = body.radius**2 - (west + side / 2) ** 2 - (south + side / 2) ** 2
    west, south, half = west[squared > 0], south[squared > 0], np.sqrt(squared[squared > 0])
    if isinstance(body, Sphere):
        top, bottom = body.depth - half, body.depth + half
    else:
        top = body.stem_top - half * isinstance(body, Dome)
        bottom = np.full_like(half, body.stem_top + body.length)
    return np.c_[west, west + side, south, south + side, -bottom, -top]


def test_maps_match_harmonica_prisms():
    import harmonica

    east, north = np.array([0, 300, 800, -2500.0]), np.array([0, -400, 600, 1000.0])
    for body in (
        Sphere(1500, 1000, -300),
        HorizontalCylinder(1500, 1000, 300),
        VerticalCylinder(200, 1000, -300, 2000),
        Dome(200, 1000, 300, 2000),
    ):
        blocks = prisms(body)
        density = np.full(len(blocks), body.density)
        stations = east, north, 0 * east
        expected = harmonica.prism_gravity(stations, blocks, density, "g_z", parallel=False)
        assert body.gravity_map(east, north) == pytest.approx(expected, rel=2e-3)


def test_widening_cylinder_tends_to_the_bouguer_slab():
    slab = 2 * math.pi * G_MGAL * 300 * 100
    assert VerticalCylinder(50, 1e8, 300, 100).gravity(0) == pytest.approx(slab, rel=1e-5)


def test_dome_with_no_stem_has_the_far_field_of_a_point_at_its_centroid():
    dome = Dome(1000, 800, 300, length=0)
    centroid = 1800 - 3 / 8 * 800
    assert dome.gravity(2e5) == pytest.approx(G_MGAL * dome.mass * centroid / 2e5**3, 1e-3, 0)


def test_outcropping_cylinder_takes_its_limit_on_the_rim():
    plug = VerticalCylinder(0, 500, 1)
    assert plug.gravity([0, 500]) == pytest.approx(G_MGAL * 500 * np.array([2 * math.pi, 4]))


def test_the_thesis_series_holds_for_a_slender_plug_and_fails_for_a_broad_one():
    assert disc_series(0, 3000, 500) == pytest.approx(disc(0, 3000, 500), rel=1e-8)
    assert abs(disc_series(0, 1000, 2000) / disc(0, 1000, 2000) - 1) > 1


bodies = st.builds(
    lambda kind, depth, ratio, density: kind(depth, ratio * depth, density),
    st.sampled_from(list(SHAPES.values())),
    st.floats(1, 1e4),
    st.floats(0.01, 1),
    st.floats(10, 1000) | st.floats(-1000, -10),
)


@given(bodies)
def test_anomaly_is_symmetric_has_the_sign_of_the_contrast_and_fades(body):
    x = body.depth * np.geomspace(0.01, 100, 30)
    g = body.gravity(x)
    assert np.array_equal(g, body.gravity(-x))
    assert (g * body.density > 0).all()
    assert (np.diff(abs(g)) < 0).all()


@given(bodies, st.floats(0.01, 100))
def test_anomaly_grows_in_proportion_to_scale(body, factor):
    larger = type(body)(body.depth * factor, body.radius * factor, body.density)
    x = body.depth * np.array([0, 0.5, 3])
    assert larger.gravity(x * factor) == pytest.approx(factor * body.gravity(x), 1e-9, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sphere(1000, 1200, -300), "breaks the surface.*at least 1200 m"),
        (lambda: HorizontalCylinder(-5, 1, 300), "breaks the surface"),
        (lambda: Dome(-1, 100, 300), "breaks the surface"),
        (lambda: Sphere(1000, 0, 300), "radius must be greater than zero"),
        (lambda: Sphere(math.nan, 1, 300), "depth must be a number"),
        (lambda: Sphere("1000", 1, 300), "depth must be a number"),
        (lambda: Dome(math.inf, 1, 300), "depth must be finite"),
        (lambda: Dome(10, 1, 300, -1), "length must be zero or more"),
        (lambda: VerticalCylinder(10, 1, 300, 0), "length must be greater than zero"),
        (lambda: Sphere(10, 1, 300).gravity([0, math.nan]), "NaN"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(make, message):
    with pytest.raises(DiapirError, match=message):
        make()
