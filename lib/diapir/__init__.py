"""diapir: finding salt domes in gravity profiles, with neural networks and without.

Lengths are in m, density contrasts in kg/m³ and gravity in mGal. Depth is positive down.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from diapir.errors import DiapirError, DiapirWarning
from diapir.gravity.bodies import Dome, HorizontalCylinder, Sphere, VerticalCylinder
from diapir.gravity.profile import Profile

if TYPE_CHECKING:
    from diapir import mt
    from diapir.gravity.polygons import Polygon
    from diapir.interpretation import interpret
    from diapir.io.surveys import read_map, read_profile

__all__ = [
    "DiapirError",
    "DiapirWarning",
    "Dome",
    "HorizontalCylinder",
    "Polygon",
    "Profile",
    "Sphere",
    "VerticalCylinder",
    "interpret",
    "mt",
    "read_map",
    "read_profile",
]

# Loaded on first use, so that a forward model does not wait for readers, plots and solvers.
_HOMES = {
    "Polygon": "diapir.gravity.polygons",
    "interpret": "diapir.interpretation",
    "read_map": "diapir.io.surveys",
    "read_profile": "diapir.io.surveys",
}


def __getattr__(name: str) -> Any:
    if name == "mt":
        return import_module("diapir.mt")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'diapir' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
