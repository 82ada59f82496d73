"""Four classical ways to a depth, each a plain function of a profile.

`trend` is the degree of the regional, or None for a profile that is a residual already.
"""

from diapir.methods.classical.anomaly import HalfWidth, half_width
from diapir.methods.classical.comparison import estimate, least_squares
from diapir.methods.classical.deconvolution import STRUCTURAL_INDEX, EulerSolutions, euler
from diapir.methods.classical.full_gradient import FullGradient, normalised_full_gradient
from diapir.methods.fitting import Fit

__all__ = [
    "STRUCTURAL_INDEX",
    "EulerSolutions",
    "Fit",
    "FullGradient",
    "HalfWidth",
    "estimate",
    "euler",
    "half_width",
    "least_squares",
    "normalised_full_gradient",
]
