"""Chapter 15's method on synthetic bodies with 1 % of noise, with no ranges and no shape given."""

import numpy as np
from joblib import Parallel, delayed

from diapir import gravity, thesis

COUNTS = {"sphere": 60, "horizontal_cylinder": 20, "dome": 20}


def trial(shape, number):
    rng = np.random.default_rng([15, list(COUNTS).index(shape), number])
    depth = 10 ** rng.uniform(1, 3.7)
    density = rng.choice([-1, 1]) * rng.uniform(200, 2000)
    body = gravity.SHAPES[shape](depth, depth * rng.uniform(0.2, 0.6), density)
    x = np.linspace(0, depth * rng.uniform(4, 14), rng.integers(25, 80))
    flaws = {"noise": 0.01, "base": 2, "tilt": rng.uniform(-0.3, 0.3), "seed": rng}
    line = gravity.synthetic_profile(body, x, centre=x[-1] * rng.uniform(0.4, 0.6), **flaws)
    prepared = gravity.prepare(line)
    found = thesis.train_site(thesis.propose(prepared), prepared).read(prepared)
    return found["shape"] == shape, 100 * abs(1000 * found[thesis.DEPTH] / depth - 1)


def main():
    for shape, count in COUNTS.items():
        right, errors = np.transpose(Parallel(-1)(delayed(trial)(shape, n) for n in range(count)))
        median, most = np.percentile(errors, [50, 90])
        print(f"{shape}: {right.sum():.0f} of {count} named; depth error {median:.1f} % (median),")
        print(f"  and nine in ten within {most:.1f} %")


if __name__ == "__main__":
    main()
