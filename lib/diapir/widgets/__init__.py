"""Interactive explorers for JupyterLab. Each starts with one line, as `widgets.bodies()`."""

from diapir.widgets.forward import ambiguity, bodies, features
from diapir.widgets.inverse import mystery, your_data
from diapir.widgets.learning import forced_rounds, training

__all__ = ["ambiguity", "bodies", "features", "forced_rounds", "mystery", "training", "your_data"]
