"""Small networks and their training by Levenberg-Marquardt. Knows no geophysics."""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    ["diagrams", "plots"],
    {
        "backend": ["load_keras"],
        "levenberg": ["Settings"],
        "network": ["Network"],
        "training": ["correlation", "percent_errors", "random_split", "retrain_with", "train"],
    },
)
