"""Two-dimensional magnetotelluric modelling. Lengths in m, resistivity in Ω·m, frequency in Hz."""

from diapir.mt.blocks import Block
from diapir.mt.forward import response
from diapir.mt.line import Line

__all__ = ["Block", "Line", "response"]
