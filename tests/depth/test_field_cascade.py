import numpy as np
import pytest

from diapir import DiapirError, Dome, Profile, Sphere
from diapir.depth.field_cascade import estimate
from diapir.gravity.bodies import SHAPES
from diapir.gravity.profile import synthetic_profile

LINE = np.linspace(0, 1, 41) + np.random.default_rng(0).uniform(-0.007, 0.007, 41)


def survey(body, length, noise=0.01):
    centre = 0.42 * length
    return synthetic_profile(body, LINE * length, centre=centre, noise=noise, base=2, tilt=0.3)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_scale_and_sign_gives_the_depth_within_8_per_cent(shape):
    for length, density in ((60, 900), (45_000, -200)):
        body = SHAPES[shape](0.1 * length, 0.05 * length, density)
        found = estimate(survey(body, length), shape)
        assert found.depth == pytest.approx(body.depth, rel=0.08)
        assert found.centre == pytest.approx(0.42 * length, rel=0.01)
        assert found.density * density > 0
        assert found.warnings == ()


@pytest.mark.parametrize("kind", [Sphere, Dome])
def test_the_shape_network_tells_a_sphere_from_a_dome(kind):
    assert estimate(survey(kind(800, 400, -300), 10_000)).shape == kind.shape


def test_a_given_density_replaces_the_size_rule():
    profile = survey(Sphere(1000, 250, -2000), 10_000)
    assert estimate(profile, "sphere", density=-2000).radius == pytest.approx(250, rel=0.05)
    with pytest.raises(DiapirError, match="needs a negative density"):
        estimate(profile, "sphere", density=2000)
    with pytest.raises(DiapirError, match="without breaking the surface"):
        estimate(profile, "sphere", density=-10)


def test_a_body_deeper_than_any_in_training_draws_a_warning():
    found = estimate(survey(Sphere(9000, 3000, -300), 10_000, noise=0), "sphere")
    assert [caveat.code for caveat in found.warnings] == ["out_of_range"]


def test_a_bare_slope_is_refused():
    with pytest.raises(DiapirError, match="no anomaly"):
        estimate(Profile(LINE, 3 * LINE), "sphere")
