"""The thesis: features of a profile, the cascade of four networks, and its limits."""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    ["diagnostics", "field_cascade", "limits", "plots"],
    {
        "cascade": [
            "Cascade",
            "chained_scores",
            "compare",
            "printed_table",
            "shape_scores",
            "train_cascade",
            "train_stage",
        ],
        "flank": ["FEATURES", "features"],
        "model_sets": ["DENSITY", "DEPTH", "RADIUS", "anomalies", "model_table"],
        "recipes": ["HORMOZ", "HUMBLE", "HUMBLE_SETS", "STAGES"],
    },
)
