import numpy as np
import pytest
from scipy.optimize import least_squares

from diapir.squares import least_squares_each

T = np.linspace(0, 3, 20)
RNG = np.random.default_rng(0)
DATA = RNG.uniform(0.5, 3, (30, 1)) * np.exp(-RNG.uniform(0.2, 3, (30, 1)) * T)
DATA += RNG.normal(0, 0.05, DATA.shape)
BOUNDS = [0.8, 0.5], [2.5, 2]  # they stop about half of the fits


def residuals(p, rows):
    return p[:, :1] * np.exp(-p[:, 1:] * T) - DATA[rows]


def slopes(p, rows):
    decay = np.exp(-p[:, 1:] * T)
    return np.stack([decay, -p[:, :1] * T * decay], axis=1)


def test_each_problem_ends_where_scipy_ends():
    found, _ = least_squares_each(residuals, slopes, np.ones((30, 2)), BOUNDS, 1e-13, 100)
    close = {"bounds": BOUNDS, "ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}
    for row, own in enumerate(found):
        best = least_squares(lambda p, row=row: residuals(p[None], [row])[0], [1, 1], **close)
        assert own == pytest.approx(best.x, abs=1e-5)


def test_one_evaluation_leaves_the_start_within_its_bounds():
    found, normal = least_squares_each(residuals, slopes, np.array([[1.0, 9.0]]), BOUNDS, 1e-9, 1)
    assert found.tolist() == [[1, 2]]
    assert normal == pytest.approx(slopes(found, [0]) @ slopes(found, [0]).mT)
