"""A result that shows itself: as a figure, in a terminal, in Jupyter and as plain text."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from diapir.interpretation import pages, wording
from diapir.interpretation.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from rich.console import Group


@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """What `interpret` found, in m, kg/m³ and mGal. What the data cannot give is None.

    `data` is what the method was fitted to, and `map` the map that it is or came from, if any.
    `estimate` holds the fitted curve and the body. Read `warnings` before the numbers. `others`
    are reports on the survey's other anomalies, and `set_aside` has the place and the reading of
    each bad station.
    """

    def plot(self) -> "Figure":
        """One figure: the data and the fit, the residual, the section, and the depths."""
        from diapir.interpretation import plots

        return plots.report_figure(self)

    def __rich__(self) -> "Group":
        return pages.terminal(wording.page(self.to_dict()))

    def _repr_html_(self) -> str:
        return pages.html(wording.page(self.to_dict()))

    def __repr__(self) -> str:
        return pages.text(wording.page(self.to_dict()))
