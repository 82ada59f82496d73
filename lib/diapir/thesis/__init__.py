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
        ],
        "contests": ["contest"],
        "flank": ["FEATURES", "features"],
        "model_sets": [
            *("DENSITY", "DEPTH", "RADIUS", "Lattice", "Ranges"),
            *("anomalies", "in_si", "model_table"),
        ],
        "plans": ["STAGES", "Plan", "Recipe"],
        "recipes": ["HORMOZ", "HUMBLE", "HUMBLE_SETS"],
        "sites": ["propose", "ranges_of", "scatter", "train_site"],
        "stages": ["Stage", "train_stage"],
        "tables": ["held_out_table", "printed_test_table", "range_table"],
    },
)
