"""How probable the survey is given a body's geometry, with all else integrated out.

The regional has a flat prior, the amplitude and the noise level are log-uniform, and the kinds
of error are summed over. With n values, p terms of regional, and sums of squares T before and S
after the body is fitted, each kind contributes

    det(regional's normal matrix)^(−1/2) · T^(−1/2) · S^(−(n − p − 1) / 2).

A known density fixes the amplitude, and the last two factors become S^(−(n − p) / 2).
"""

import numpy as np

from diapir.depth.posterior.noise import Noise
from diapir.depth.posterior.stations import Cells, Geometry, Layout
from diapir.units import Array

_BLOCK = 12_000  # values worked out at once: more would not stay in the processor's cache


class Likelihood:
    """A survey, averaged in `cells`, ready to judge many bodies."""

    def __init__(self, layout: Layout, cells: Cells, noise: Noise, density: float | None) -> None:
        self.layout, self.density, self.size = layout, density, len(cells.weights)
        self._nodes, self._noise, self._whiten = cells.nodes, noise, noise.whiten
        # A distant anomaly may lie in too few cells to use all its columns.
        columns, sizes, axes = np.linalg.svd(cells.means(layout.columns), full_matrices=False)
        kept = sizes > 1e-6 * sizes[0]
        self._columns, self._to_layout = columns[:, kept], axes[kept] / sizes[kept, None]
        self._values = cells.means(layout.survey.g[:, None])[:, 0]
        self._freedom = max(self.size - kept.sum() - (density is None), 1)

        self._basis, self._triangle = np.linalg.qr(self._whiten @ self._columns)
        gain = (self._whiten**2 / cells.weights).sum(axis=(1, 2))
        # The least sum of squares: what independent errors of the layout's floor would add.
        self._floor = gain * np.exp(np.log(cells.weights).mean()) * layout.floor**2
        white = self._whiten @ self._values[:, None]
        left = white - self._basis @ (self._basis.mT @ white)
        self._total = (left**2).sum(axis=(1, 2))
        self._log_constant = np.log(noise.chances) - np.linalg.slogdet(self._triangle)[1]
        if density is None:
            self._log_constant -= np.log(self._total + self._floor) / 2
        probes = self._whiten.mT @ np.concatenate([left, self._basis], axis=2)
        self._probes = probes.transpose(2, 0, 1).reshape(-1, self.size)

    def __call__(self, shape: str, bodies: Geometry) -> Array:
        """The log-likelihood of each body, but for a constant that all shapes share."""
        terms = self._log_terms(self._fit(self._curves(shape, bodies))[2])
        best = terms.max(axis=1)
        return best + np.log(np.exp(terms - best[:, None]).sum(axis=1))

    def misfit(self, shape: str, bodies: Geometry) -> Array:
        """Minus the log-likelihood of each body under the least correlated errors."""
        return -self._log_terms(self._fit(self._curves(shape, bodies))[2])[:, 0]

    def best_density(self, shape: str, body: Geometry) -> float:
        """The density of one body, under the kind of error that suits it best."""
        density, _, squares = self._fit(self._curves(shape, body))
        return float(density[0, self._log_terms(squares).argmax()])

    def complete(
        self, shape: str, bodies: Geometry, rng: np.random.Generator
    ) -> tuple[Array, Array, Array]:
        """Draw for each body what was integrated out: density, trend and errors' correlation."""
        curves = self._curves(shape, bodies)
        densities, power, squares = self._fit(curves)
        kind = np.argmax(self._log_terms(squares) + rng.gumbel(size=squares.shape), axis=1)
        each = np.arange(len(kind)), kind
        noise = np.sqrt(squares[each] / rng.chisquare(self._freedom, len(kind)))
        density = densities[each]
        if self.density is None:
            density = density + noise * rng.standard_normal(len(kind)) / np.sqrt(power[each])
        left = self._values - density[:, None] * curves
        along = np.einsum("kpn,mn->mkp", self._basis.mT @ self._whiten, left)[each]
        along += noise[:, None] * rng.standard_normal(along.shape)
        trend = np.linalg.solve(self._triangle[kind], along[:, :, None])[:, :, 0]
        return density, trend @ self._to_layout, self._noise.correlation[kind]

    def _curves(self, shape: str, bodies: Geometry) -> Array:
        places, height, blocks = self._nodes[:, :-1], self._nodes[:, -1], []
        step = max(_BLOCK // len(places), 1)
        for start in range(0, max(len(bodies.depth), 1), step):
            curves = self.layout.curves(
                shape, bodies.rows(slice(start, start + step)), places, height
            )
            nodes = curves.reshape(len(curves), len(places) // self.size, self.size)
            blocks.append(curves if len(places) == self.size else nodes.mean(axis=1))
        return np.concatenate(blocks)

    def _fit(self, curves: Array) -> tuple[Array, Array, Array]:
        """By body and kind of error: the density, the curve's power, and the squares it leaves."""
        curves = curves - curves[:, :1]  # the trend takes any constant, and digits are saved
        # The bodies lie side by side in memory, since NumPy is slow along a short axis.
        whole = np.asfortranarray(self._noise.squares(curves))
        products = (self._probes @ curves.T).reshape(1 + self._columns.shape[1], *whole.T.shape)
        match, along_trend = products[0].T, np.einsum("pkb,pkb->kb", products[1:], products[1:]).T
        power = np.maximum(whole - along_trend, 1e-12 * whole + 1e-200)
        density = match / power if self.density is None else np.full_like(match, self.density)
        squares = self._total - density * (2 * match - density * power)
        return density, power, np.maximum(squares, 0) + self._floor

    def _log_terms(self, squares: Array) -> Array:
        return self._log_constant - self._freedom / 2 * np.log(squares)
