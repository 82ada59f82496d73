import numpy as np
import pytest

from diapir.mt.line import Line


def smooth(x, f):
    """Data that interpolation in ln f and x should give exactly."""
    x, f = np.meshgrid(x, f)
    return np.array([f**0.5 * np.exp(x / 5000), 45 + np.log(f) + x / 1000] * 2)


X, F = np.array([0.0, 4000, 1000]), np.array([10, 0.1, 1])


def test_power_laws_are_interpolated_exactly_even_over_a_gap():
    data = smooth(X, F)
    data[0, 2, 1] = np.nan
    x, f = np.array([500.0, 3000]), np.array([3, 0.2])
    assert Line.from_grid("a", X, F, data).at(f, x) == pytest.approx(smooth(x, f))


def test_nothing_is_extrapolated():
    data = Line.from_grid("a", X, F, smooth(X, F)).at(np.array([20, 1]), np.array([-500, 500]))
    assert (np.isnan(data) == [[True, True], [True, False]]).all()


def test_repeated_stations_are_averaged():
    data = smooth([0, 0], F) * [[[1, 4]], [[1, 1]], [[1, 1]], [[1, 1]]]
    averaged = Line.from_grid("a", [0, 0], F, data).at(F, np.zeros(1))
    assert averaged[0] == pytest.approx(2 * data[0, :, :1])
