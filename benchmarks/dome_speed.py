"""A dome's profile here and from Harmonica's prisms, with as few prisms as reach 1e-4."""

import timeit

import harmonica
import numpy as np

from diapir import Dome

DOME = Dome(depth=3800, radius=2000, density=-580, length=10_000)
X = np.arange(-8000.0, 8001, 100)
TOLERANCE, SAMPLES = 1e-4, 32


def columns(count):
    """`count` × `count` prisms. Each has the mean top and the mass of the dome's part within it."""
    edges = np.linspace(-DOME.radius, DOME.radius, count + 1)
    fine = (np.arange(count * SAMPLES) + 0.5) / (count * SAMPLES) * 2 - 1
    squared = (1 - fine[:, None] ** 2 - fine**2).reshape(count, SAMPLES, count, SAMPLES)
    filled = (squared > 0).mean(axis=(1, 3))
    height = DOME.radius * np.sqrt(squared.clip(0)).mean(axis=(1, 3))
    row, column = np.nonzero(filled)
    top = DOME.stem_top - height[row, column] / filled[row, column]
    bottom = np.full_like(top, DOME.stem_top + DOME.length)
    sides = edges[column], edges[column + 1], edges[row], edges[row + 1]
    return np.column_stack([*sides, -bottom, -top]), DOME.density * filled[row, column]


def from_prisms(model):
    return harmonica.prism_gravity((X, 0 * X, 0 * X), *model, field="g_z", parallel=False)


def fastest(job, number):
    return min(timeit.repeat(job, number=number, repeat=9)) / number


def main():
    exact = DOME.gravity(X)
    for count in range(4, 200, 2):
        model = columns(count)
        error = abs(from_prisms(model) / exact - 1).max()
        if error <= TOLERANCE:
            break
    ours, theirs = fastest(lambda: DOME.gravity(X), 100), fastest(lambda: from_prisms(model), 3)
    print(f"{len(X)} stations, one core each")
    print(f"Harmonica: {1e3 * theirs:.1f} ms with {len(model[0])} prisms, off by {error:.1e}")
    print(f"diapir: {1e3 * ours:.3f} ms, {theirs / ours:.0f} times as fast")


if __name__ == "__main__":
    main()
