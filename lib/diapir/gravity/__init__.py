"""The gravity of buried bodies, and the profiles and maps that record it. Knows no networks."""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    ["diagrams", "plots"],
    {
        "bodies": ["SHAPES", "Dome", "HorizontalCylinder", "Sphere", "VerticalCylinder"],
        "geoid": ["gravity_from_geoid"],
        "maps": ["GravityMap"],
        "polygons": ["Polygon"],
        "preparation": ["Prepared", "prepare"],
        "profile": ["Profile", "synthetic_profile"],
        "residuals": ["residual"],
        "surfaces": ["disc", "disc_series"],
    },
)
