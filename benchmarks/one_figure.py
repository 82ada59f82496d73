"""The time of `diapir figure 4-8`, beside that of its whole chapter."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMANDS = {
    "figure": "figure 4-8 --format pdf --width 86 --font-size 8",
    "chapter": "run 04",
}


def main():
    times = {name: [] for name in COMMANDS}
    for _ in range(3):
        for name, words in COMMANDS.items():
            with tempfile.TemporaryDirectory() as folder:
                command, began = [Path(sys.executable).with_name("diapir")], time.perf_counter()
                subprocess.run(command + words.split(), cwd=folder, check=True, capture_output=True)
                times[name].append(time.perf_counter() - began)
    figure, chapter = map(statistics.median, times.values())
    print(f"Figure 4-8: {figure:.1f} s. Chapter 4: {chapter:.1f} s. Ratio: {figure / chapter:.2f}")


if __name__ == "__main__":
    main()
