"""Depth errors of `--method cascade` on unseen synthetic profiles with 1 % noise, shape given."""

import numpy as np

from diapir.depth import benchmark, field_cascade
from diapir.gravity.profile import synthetic_profile

PROFILES, NOISE = 1000, 0.01


def main():
    rng, errors = np.random.default_rng(0), {}
    for case in benchmark.cases(PROFILES):  # its bodies and stations, with this noise instead
        flaws = {"noise": NOISE, "base": rng.uniform(-3, 3), "tilt": rng.uniform(-0.3, 0.3)}
        profile = synthetic_profile(
            case.body, case.profile.x, centre=case.centre, seed=rng, **flaws
        )
        depth = field_cascade.estimate(profile, case.body.shape).depth
        errors.setdefault(case.body.shape, []).append(100 * abs(depth / case.body.depth - 1))
    errors["all"] = np.concatenate(list(errors.values()))
    for shape, values in errors.items():
        median, high = np.percentile(values, [50, 90])
        print(f"{shape}: {len(values)} profiles, median {median:.1f} %, 90 % below {high:.1f} %")


if __name__ == "__main__":
    main()
