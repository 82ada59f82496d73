import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diapir.gravity.bodies import SHAPES
from diapir.gravity.tables import anomalies


def worst_error(body, off_rim=0.0):
    x = (body.depth + body.radius) * np.sinh(np.linspace(-5, 5, 401))
    x = x[np.abs(np.abs(x) / body.radius - 1) >= off_rim]
    sizes = [body.depth, body.radius, getattr(body, "length", math.inf)]
    tabulated = anomalies(body.shape, x[None], *np.array(sizes)[:, None])[0]
    return np.abs(body.density * tabulated - body.gravity(x)).max() / abs(body.gravity(0))


@pytest.mark.parametrize("shape", SHAPES)
@given(depth=st.floats(1, 1e4), ratio=st.floats(0.01, 1))
def test_tables_match_the_exact_bodies_at_every_scale(shape, depth, ratio):
    assert worst_error(SHAPES[shape](depth, ratio * depth, -300)) < 2e-4


@pytest.mark.parametrize("shape", ["vertical_cylinder", "dome"])
@given(ratio=st.floats(0.1, 100), stem=st.floats(0.5, 200))
def test_flat_bodies_stay_within_three_per_cent_away_from_the_rim(shape, ratio, stem):
    body = SHAPES[shape](100, 100 * ratio, 300, 100 * stem)
    assert worst_error(body) < 3e-3 if ratio < 10 else worst_error(body, off_rim=0.1) < 0.03
