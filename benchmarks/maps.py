"""How well a depth comes out of a map: from its principal profile, and from all its stations.

Each synthetic map is 10 km square, with a sphere 0.8 to 2 km deep near the middle, a sloping
regional and noise of 1 to 5 % of the peak. Both methods are told the shape.
"""

import numpy as np
import pandas as pd

from diapir import Sphere, interpret
from diapir.gravity.maps import GravityMap

MAPS = 60  # of each size


def trial(stations: int, rng: np.random.Generator) -> dict[str, float]:
    east, north = rng.uniform(0, 10_000, (2, stations))
    body, centre = Sphere(rng.uniform(800, 2000), 400, -300), rng.uniform(3500, 6500, 2)
    rest = 2e-5 * east + rng.normal(0, rng.uniform(0.01, 0.05), stations)
    g = body.gravity_map(east - centre[0], north - centre[1]) + rest * body.gravity(0)
    line, whole = (interpret(GravityMap(east, north, g), m, "sphere") for m in ("posterior", "map"))
    interval = line.shapes["sphere"].depth
    return {
        "stations": stations,
        "profile: depth error (%)": 100 * abs(line.depth / body.depth - 1),
        "profile: 90 % interval holds (%)": 100 * (interval.low < body.depth < interval.high),
        "all stations: depth error (%)": 100 * abs(whole.depth / body.depth - 1),
    }


def main() -> None:
    rng = np.random.default_rng(8)
    trials = pd.DataFrame([trial(count, rng) for count in (150, 400, 1500) for _ in range(MAPS)])
    summaries = {name: "mean" if "holds" in name else "median" for name in trials.columns[1:]}
    print(f"Median errors over {MAPS} synthetic maps of each size")
    print(trials.groupby("stations").agg(summaries).round(1).to_string())


if __name__ == "__main__":
    main()
