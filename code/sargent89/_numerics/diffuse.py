"""A first state about which nothing is known, and what each period's data reveal of it."""

import numpy as np

from .checks import Array, Mask
from .state_space import StateSpace, noise_sizes

HIDDEN = 1e-10  # a loading this small, beside the terms that make it up, is rounding


class Diffuse:
    """The state's error holds ``reach @ d``, where d has a flat density along ``basis``.

    Densities are those of Durbin and Koopman (2012, section 7.2): the limit, as the variance
    k of each diffuse state grows, of the log density plus half of ln k for each one revealed.
    """

    def __init__(self, system: StateSpace, count: int) -> None:
        A, C, _, _ = system
        self.A, self.basis, self.sizes = A, np.eye(count), np.ones(count)
        if count:  # measure each state by its effect on the data, so that units do not matter
            noise = noise_sizes(system)
            rows, effect = C / np.where(noise > 0, noise, 1)[:, None], np.zeros(count)
            for _ in A:
                effect, rows = np.where(effect > 0, effect, abs(rows[:, :count]).max(0)), rows @ A
            self.sizes = 1 / np.where(effect > 0, effect, 1)
        self.reach = np.eye(len(A), count) * self.sizes

    def __bool__(self) -> bool:
        """Whether the present state still has a diffuse part."""
        return bool(self.basis.size and self.unknown(np.eye(len(self.A)), self.reach).any())

    def unknown(self, C: Array, reach: Array) -> Mask:
        """Which rows of ``C @ state`` are still diffuse, in the period that had this `reach`."""
        sizes = abs(C) @ np.linalg.norm(reach, axis=1)
        return np.linalg.norm(C @ reach @ self.basis, axis=1) > HIDDEN * sizes

    def look(self, C: Array, units: Array) -> tuple[Array, Array, Array]:
        """Use up the directions of d that one period's series reveal.

        Returns the map from the innovation to that part of d, the combinations of the series
        that are free of d, and the series' loadings on unit steps in the directions used.
        """
        sizes = abs(C) @ np.linalg.norm(self.reach, axis=1)
        loadings = C @ self.reach @ self.basis
        loaded = np.linalg.norm(loadings, axis=1) > HIDDEN * sizes
        loadings, sizes = loadings[loaded], sizes[loaded]
        U, sigma, Vt = np.linalg.svd(loadings / sizes[:, None])
        r, pick = np.count_nonzero(sigma > HIDDEN), np.eye(len(C))
        rows = (U.T / sizes) @ pick[loaded]
        reveal = self.basis @ (Vt[:r].T / sigma[:r]) @ rows[:r]
        free = np.vstack([rows[r:], pick[~loaded]])
        if len(free):  # make them orthonormal in the series' own units, so that none is swamped
            free = np.linalg.qr((free * units).T)[0].T / units
        before, self.basis = self._log_volume(), self.basis @ Vt[r:].T
        step = np.exp((self._log_volume() - before) / (r or 1))
        return reveal, free, pick[:, loaded] @ loadings @ Vt[:r].T * step

    def advance(self) -> None:
        """Move on a period."""
        self.reach = self.A @ self.reach

    def _log_volume(self) -> float:
        """Of a unit cube along `basis`, in the units of the first state."""
        order = np.argsort(-self.sizes)  # Householder's method is accurate with large rows first
        R = np.linalg.qr((self.sizes[:, None] * self.basis)[order], mode="r")
        return float(np.log(abs(np.diagonal(R))).sum())
