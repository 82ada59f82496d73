"""Time and memory of `diapir interpret`, from the start of Python to the printed report.

The peer for reading is pandas.read_csv on the same clean file. It is quicker because it is told
the dialect and checks nothing.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from diapir import Sphere, read_profile

COMMAND = [sys.executable, "-c", "from diapir.cli import main; main()", "interpret", "--json"]
BODY = Sphere(depth=1200, radius=400, density=-300)


def synthetic(folder: Path, name: str, **axes: np.ndarray) -> Path:
    """Save a sphere's anomaly with 2 % noise, at stations with one coordinate or two."""
    g = BODY.gravity(np.linalg.norm([axis - 4000 for axis in axes.values()], axis=0))
    g += np.random.default_rng(0).normal(0, 0.02 * abs(g).max(), len(g))
    table, path = pd.DataFrame(axes | {"gravity_mGal": g}).round(6), folder / name
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, index=False)
    return path


def run(path: Path, *options: str) -> None:
    start = time.perf_counter()
    process = subprocess.Popen([*COMMAND, path, *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The command failed on {path.name}.")
    label = " ".join(Path(word).name for word in (path, *options))
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"{label:42} {time.perf_counter() - start:5.1f} s "
        f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU) {megabytes:5.0f} MB"
    )


def cpu_seconds(read, path: Path) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = {
            count: synthetic(folder, f"{count}_rows.csv", distance_m=np.linspace(0, 1e4, count))
            for count in (41, 100_000, 400_000)
        }
        east, north = np.random.default_rng(1).uniform(0, 1e4, (2, 100_000))
        area = synthetic(folder, "100000_stations_map.csv", easting_m=east, northing_m=north)
        print(
            "The whole command. Targets: 3 s for a usual profile; 10 s and 1 GB for 100,000 rows."
        )
        for path in lines.values():
            run(path)
        for method in ("classical", "cascade", "network"):
            for count in (41, 100_000):
                run(lines[count], "--method", method)
        run(lines[41], "--plot", f"{name}/plots")
        run(lines[100_000], "--plot", f"{name}/plots")
        run(area)
        run(area, "--method", "map")
        run(synthetic(folder, "100000_rows.xlsx", distance_m=np.linspace(0, 1e4, 100_000)))
        ours, peer = (cpu_seconds(read, lines[100_000]) for read in (read_profile, pd.read_csv))
        print(
            f"Reading 100,000 rows: {ours:.2f} s, {ours / peer:.0f} times as long as "
            f"pandas.read_csv ({peer:.3f} s)."
        )


if __name__ == "__main__":
    main()
