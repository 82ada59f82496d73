"""From a profile or a map to a report, by any of the methods."""

from diapir.interpretation.methods import METHODS, interpret
from diapir.interpretation.report import Report

__all__ = ["METHODS", "Report", "interpret"]
