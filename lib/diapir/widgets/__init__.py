"""Interactive explorers for JupyterLab. Each starts with one line, as `widgets.bodies()`."""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    [],
    {
        "domes": ["texas_domes"],
        "forward": ["ambiguity", "bodies", "features"],
        "inverse": ["mystery"],
        "own_file": ["your_data"],
        "learning": ["forced_rounds", "training"],
    },
)
