"""The thesis's two recipes, Humble and Hormoz, in its km and g/cm³."""

from diapir.thesis.model_sets import DEPTH, STEM_TOP, Lattice
from diapir.thesis.plans import STAGES, Plan, Recipe

__all__ = ["HORMOZ", "HUMBLE", "HUMBLE_SETS", "STAGES", "Plan", "Recipe"]

_RADII = (1.0, 0.5, 3.0)
HUMBLE = Recipe(
    name="Humble",
    body="sphere",
    length=20.0,
    shape=Plan(
        2,
        (
            Lattice("sphere", (1.6, 0.3, 5.4), _RADII, count=56),
            Lattice("dome", (1.6, 0.3, 5.4), _RADII, count=56),
        ),
        "4-02",
        26,
    ),
    # Table 4-3 prints the steps of depth and radius the other way round; its models follow these.
    depth=Plan(3, (Lattice("sphere", (1.6, 0.3, 5.4), _RADII),), "4-04", 87),
    radius=Plan(5, (Lattice("sphere", (2.2, 0.5, 5.7), _RADII, (-0.2, -0.3, -0.8), 33),), "4-07"),
    density=Plan(
        4, (Lattice("sphere", (1.6, 0.3, 5.2), _RADII, (-0.1, -0.05, -1.0), 525),), "4-09", 53
    ),
)

# Three readings of the models behind Humble's depth and radius networks. The densities of the
# printed test models lie on steps that grow with depth, and not on the steps of the tables.
_PRINTED_DEPTH = Lattice("sphere", (1.6, 0.3, 5.4), _RADII, (-0.1, -0.25, -1.0), step_per_km=-0.1)
_PRINTED_RADIUS = Lattice(
    "sphere", (2.2, 0.5, 5.7), _RADII, (-0.2, -0.39, -0.8), 33, step_per_km=-0.06
)
_TABLE_DEPTH = Lattice("sphere", (1.6, 0.5, 5.4), (1.0, 0.3, 3.0))
HUMBLE_SETS = {
    "lattice": HUMBLE,
    "printed_models": HUMBLE.with_plan("depth", models=(_PRINTED_DEPTH,)).with_plan(
        "radius", models=(_PRINTED_RADIUS,)
    ),
    "printed_steps": HUMBLE.with_plan("depth", models=(_TABLE_DEPTH,)),
}

_DOMES = (Lattice("dome", (0.9, 0.1, 3.8), (0.5, 0.5, 2.5), count=99, deepest_stem_top=5.8),)
HORMOZ = Recipe(
    name="Hormoz",
    body="dome",
    length=16.0,
    shape=Plan(
        2,
        (
            Lattice("sphere", (1.7, 0.3, 5.0), (1.0, 0.5, 2.0), count=61),
            Lattice("dome", (1.7, 0.1, 3.7), (1.0, 0.5, 2.5), count=61),
        ),
        "4-12",
        7,
    ),
    depth=Plan(3, _DOMES, "4-14", 47, targets=(DEPTH, STEM_TOP)),
    radius=Plan(2, _DOMES, "4-15", 36),
    density=Plan(2, _DOMES, "4-16", 12),
    dome_sizes=(1 / 2, 2 / 3),
    reads=("F1", "F2", "F3", "F6"),
)
