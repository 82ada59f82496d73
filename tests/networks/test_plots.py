"""What the diagnostic plots show, against sums that do not pass through the library."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import linregress

from diapir import DiapirError, networks
from diapir.networks import plots

SPLITS = ["training", "validation", "test"]


@pytest.fixture(scope="module")
def training():
    rng = np.random.default_rng(4)
    inputs = rng.uniform(1, 3, (60, 2))
    targets = 5 * inputs[:, 0] / inputs[:, 1] + rng.normal(0, 0.4, 60)
    return networks.train(inputs, targets, 5, seed=1, restarts=1)


def by_hand(training, weights, split):
    """Outputs and targets of a 2-5-1 network, scaled here from the training split."""
    x, t, own = training.inputs, training.targets[:, 0], training.split["training"]
    scaled = 2 * (x - x[own].min(axis=0)) / np.ptp(x[own], axis=0) - 1
    hidden = np.tanh(scaled @ weights[:10].reshape(2, 5) + weights[10:15])
    outputs = t[own].min() + (hidden @ weights[15:20] + weights[20] + 1) / 2 * np.ptp(t[own])
    rows = training.split.get(split, slice(None))
    return outputs[rows], t[rows]


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_a_performance_curve_is_each_splits_error_and_circles_the_least_on_validation(training):
    drawn = lines(plots.performance(training, "km", published_epoch=87).axes[0])
    errors = {
        split: [np.mean(np.subtract(*by_hand(training, w, split)) ** 2) for w in path]
        for split in SPLITS
        for path in [training.descent.path]
    }
    for split in SPLITS:
        assert drawn[split] == pytest.approx(np.array(list(enumerate(errors[split]))))
    best = np.argmin(errors["validation"])
    assert 0 < best < np.argmin(errors["training"])
    assert drawn[f"best epoch, {best}"][0] == pytest.approx([best, min(errors["validation"])])
    assert list(drawn["the thesis's best epoch, 87"][:, 0]) == [87, 87]


def test_a_regression_plot_shows_each_splits_points_r_and_least_squares_line(training):
    figure = plots.regression(training, "km", name="radius")
    for axes, split in zip(figure.axes, [*SPLITS, "all"], strict=True):
        outputs, targets = by_hand(training, training.network.weights, split)
        fit, drawn = linregress(targets, outputs), lines(axes)
        assert drawn["_examples"] == pytest.approx(np.c_[targets, outputs])
        x, y = drawn["fitted line"].T
        assert y == pytest.approx(fit.slope * x + fit.intercept)
        assert list(drawn["output = target"][:, 1]) == list(x)
        title = axes.get_title("left").replace("−", "-")
        printed = list(map(float, re.findall(r"-?\d+\.\d+", title)))
        assert title.startswith(split.capitalize())
        assert printed[0] == pytest.approx(fit.rvalue, abs=5e-6)
        assert printed[1:] == pytest.approx([fit.slope, fit.intercept], abs=5e-4)
        assert axes.get_xlabel() == "Target radius (km)"
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "output = target",
        "fitted line",
    ]


def test_a_histogram_stacks_each_splits_target_minus_output_in_20_bins(training):
    axes = plots.error_histogram(training).axes[0]
    errors = [-np.subtract(*by_hand(training, training.network.weights, s)) for s in SPLITS]
    low, width, below = min(map(min, errors)), np.ptp(np.concatenate(errors)) / 20, np.zeros(20)
    for bars, own in zip(axes.containers, errors, strict=True):
        counts = np.bincount(np.minimum((own - low) // width, 19).astype(int), minlength=20)
        assert [(bar.get_y(), bar.get_height()) for bar in bars] == [
            *zip(below, counts, strict=True)
        ]
        middles = [bar.get_center()[0] for bar in bars]
        assert middles == pytest.approx(low + width * (np.arange(20) + 0.5))
        below += counts
    assert below.sum() == 60


def test_outputs_are_drawn_over_their_own_targets_and_count_from_1(training):
    drawn = lines(plots.output_by_sample(training, ["Depth"], "km", "test").axes[0])
    outputs, targets = by_hand(training, training.network.weights, "test")
    assert drawn["target"] == pytest.approx(np.c_[1:10, targets])
    assert drawn["output, test split"] == pytest.approx(np.c_[1:10, outputs])


@pytest.mark.parametrize("wrap", [dict, lambda history: SimpleNamespace(history=history)])
def test_a_keras_history_is_a_performance_curve(wrap):
    figure = plots.performance(wrap({"loss": [4, 2, 1], "mae": [9, 9, 9], "val_loss": [5, 3, 4]}))
    assert {name: xy[:, 1].tolist() for name, xy in lines(figure.axes[0]).items()} == {
        "training": [4, 2, 1],
        "validation": [5, 3, 4],
        "best epoch, 1": [3],
    }


def test_plain_arrays_are_plotted_and_not_called_synthetic():
    pair = np.array([[3.0], [5.0], [7.0]]), [1, 2, 3]
    figure = plots.regression(pair)
    assert figure.axes[0].get_title("left") == "All: R = 1.00000\nfit: 2.000 × target +1.000"
    assert figure.get_suptitle() == ""
    assert len(plots.regression({"training": pair, "test": pair}).axes) == 3
    assert sum(bar.get_height() for bar in plots.error_histogram(pair).axes[0].patches) == 3
    assert lines(plots.output_by_sample(pair, ["z"]).axes[0])["output"][:, 1].tolist() == [3, 5, 7]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((([1, 2, 3], [1, 2]),), "3 outputs for 2 targets"),
        ((np.ones(3), np.ones(3)), r"a pair \(outputs, targets\)"),
        (({"tset": ([1], [1])},), "Did you mean 'test'"),
    ],
)
def test_arrays_that_do_not_pair_up_are_refused(arguments, message):
    with pytest.raises(DiapirError, match=message):
        plots.regression(*arguments)
