"""Small networks and their training by Levenberg-Marquardt. Knows no geophysics."""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    ["diagrams", "plots"],
    {
        "backend": ["load_keras"],
        "levenberg": ["Settings"],
        "network": ["Network"],
        "other_models": ["fit"],
        "training": [
            "Training",
            "correlation",
            "percent_errors",
            "random_split",
            "retrain_with",
            "train",
        ],
    },
)
