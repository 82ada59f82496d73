"""How long each explorer takes to redraw when a slider that trains nothing is moved."""

import time

import numpy as np

from diapir import widgets

SLIDERS = {
    "bodies": "depth",
    "ambiguity": "radius",
    "features": "noise",
    "mystery": "depth",
    "forced_rounds": "number",
}


def main():
    for name, key in SLIDERS.items():
        slider, times = getattr(widgets, name)().controls[key], []
        for value in np.linspace(slider.max, slider.min, 10):
            began = time.perf_counter()
            slider.value = type(slider.value)(value)
            times.append(1e3 * (time.perf_counter() - began))
        print(f"{name}: median {np.median(times):.0f} ms, slowest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
