"""The sampling distribution of R², at one cost for any n and any ρ².

R² is a mixture over k of Beta(shape + k, residual). Its series needs about √n / (1 − ρ²) terms,
so it is not summed. R² is below x when Q = U − V x / (1 − x) is negative, where U is
Gamma(shape + k) and V is Gamma(residual). Q has a closed moment generating function M, and a tail
of Q is the integral of M(u) / 2πiu along any path that crosses the real axis upwards between 0 and
the next singularity. Through the saddle point the integrand hardly oscillates, and the trapezoid
rule converges geometrically.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

_LEAN = np.tan(np.pi / 8)  # A normal integrand decays on any path within π/4 of the vertical.
_STEP = 0.08  # The rule's error is about exp(−2π × π/8 / _STEP), or 1e-13.
_NODES_AT_ONCE = 6
_MOST_NODES = 1200  # The slowest decay, at n = 3, needs about 500.
_MOST_ITERATIONS = 100


@dataclass(frozen=True)
class Mixture:
    """Beta mixtures and an observed value of each. All arrays have one shape, (m,)."""

    odds: np.ndarray  # x / (1 − x) for the observed x.
    shape: np.ndarray
    residual: np.ndarray
    mean_k: np.ndarray
    size: np.ndarray | None = None  # Of k's negative binomial distribution; None for Poisson.

    def __getitem__(self, which: np.ndarray) -> "Mixture":
        size = None if self.size is None else self.size[which]
        return Mixture(
            self.odds[which], self.shape[which], self.residual[which], self.mean_k[which], size
        )

    def normal_score(self) -> np.ndarray:
        """The standard normal quantile of the probability of a value below the observed one."""
        saddle = self._saddle()
        # M at the saddle bounds the tail. So far out, only the score's sign and size matter.
        log_tail = self._log_m(saddle)
        near = log_tail > -200
        log_tail[near] += np.log(self[near]._integral(saddle[near], lambda _, u: 1 / u))
        return -np.sign(saddle) * special.ndtri_exp(log_tail)

    def likelihood_slope(self) -> np.ndarray:
        """The derivative of the log density at the observed value with respect to `mean_k`."""
        saddle = self._saddle()
        slope = self._integral(saddle, lambda m, u: u / (1 - m._scale() * u) / (1 + m.odds * u))
        return slope / self._integral(saddle, lambda m, u: 1 / (1 + m.odds * u))

    def _scale(self) -> np.ndarray | float:
        """M is singular at 1 / scale, at 1 and at −1 / odds."""
        return 1.0 if self.size is None else 1 + self.mean_k / self.size

    def _log_m(self, u: np.ndarray) -> np.ndarray:
        mixing = self.mean_k * u / (1 - u)
        if self.size is not None:
            mixing = -self.size * special.log1p(-mixing / self.size)
        return (
            mixing - self.shape * special.log1p(-u) - self.residual * special.log1p(self.odds * u)
        )

    def _derivatives(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and second derivatives of log(M(u) / u), times u and u²."""
        scaled = self._scale() * u
        near, far, left = scaled / (1 - scaled), u / (1 - u), self.odds * u / (1 + self.odds * u)
        mixing = self.mean_k * far / (1 - scaled)
        return (
            self.shape * far + mixing - self.residual * left - 1,
            self.shape * far**2 + mixing * (near + far) + self.residual * left**2 + 1,
        )

    def _saddle(self) -> np.ndarray:
        """The real minimum of |M(u) / u| on the side of 0 that gives the smaller tail."""
        high = self.residual * self.odds > self.shape + self.mean_k
        edge = np.where(high, 1 / self._scale(), -1 / self.odds)
        logit = np.full_like(edge, -32)  # Of saddle / edge, found by bisection from −96 to 32.
        for step in 32 / 2 ** np.arange(24):
            logit -= np.copysign(step, self._derivatives(edge / (1 + np.exp(-logit)))[0])
        return edge / (1 + np.exp(-logit))

    def _integral(
        self, saddle: np.ndarray, factor: Callable[["Mixture", np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The integral of factor(u) M(u) / 2πi, over M(saddle).

        The path is a hyperbola. It leans to the side on which the integrand is smaller at the
        distance where a normal one would have vanished, and ends once it has vanished.
        """
        width = saddle / np.sqrt(self._derivatives(saddle)[1])
        probes = saddle + 12 * width * (1j + np.array([[_LEAN], [-_LEAN]]))
        outward, inward = self._log_m(probes).real - np.log(np.abs(probes))
        lean = np.where(outward < inward, _LEAN, -_LEAN)
        log_height = self._log_m(saddle)
        area, largest = np.zeros_like(saddle), np.zeros_like(saddle)
        going = np.arange(len(saddle))
        for first in range(0, _MOST_NODES, _NODES_AT_ONCE):
            s = _STEP * (np.arange(first, first + _NODES_AT_ONCE)[:, None] + 0.5)
            u = saddle[going] + width[going] * (lean[going] * (np.cosh(s) - 1) + 1j * np.sinh(s))
            du = width[going] * (lean[going] * np.sinh(s) + 1j * np.cosh(s))
            part = self[going]
            terms = np.exp(part._log_m(u) - log_height[going]) * factor(part, u) * du
            area[going] += terms.imag.sum(axis=0)
            largest[going] = np.maximum(largest[going], np.abs(terms[0]))
            going = going[np.abs(terms[-1]) > 1e-14 * largest[going]]
            if not going.size:
                return area * _STEP / np.pi
        raise ArithmeticError("The distribution of R² did not converge.")


def random_predictors(
    odds: np.ndarray, n: np.ndarray, p: np.ndarray, signal: np.ndarray
) -> Mixture:
    """Fisher's distribution of R² in normal data; `signal` is ρ² / (1 − ρ²)."""
    return Mixture(odds, p / 2, (n - p - 1) / 2, signal * (n - 1) / 2, (n - 1) / 2)


def solve(falling: Callable[[np.ndarray, np.ndarray], np.ndarray], guess: np.ndarray) -> np.ndarray:
    """The ρ² at which each of m functions crosses 0, or 0 where it starts below.

    `falling(signal, which)` evaluates the functions numbered `which`, and `guess` (m,) is a signal
    likely to be past the root. This is Anderson and Björck's false position, in Fisher's z of ρ,
    where normal scores are nearly linear.
    """

    def at(z: np.ndarray, which: np.ndarray) -> np.ndarray:
        return falling(np.sinh(z) ** 2, which)

    roots = np.zeros_like(guess)
    at_zero = at(roots, np.arange(len(guess)))
    which = np.flatnonzero(at_zero > 0)
    old, f_old = roots[which], at_zero[which]
    new = np.arcsinh(np.sqrt(guess[which]))
    f_new = at(new, which)
    while (short := f_new > 0).any():
        new[short] += np.minimum(new[short], 1)
        f_new[short] = at(new[short], which[short])

    for _ in range(_MOST_ITERATIONS):
        z = new - f_new * (new - old) / (f_new - f_old)
        roots[which] = z
        going = np.abs(z - new) > 1e-12
        if not going.any():
            return np.tanh(roots) ** 2
        which, z, old, f_old, new, f_new = (a[going] for a in (which, z, old, f_old, new, f_new))
        f = at(z, which)
        crossed = (f > 0) != (f_new > 0)
        damping = 1 - f / f_new
        old = np.where(crossed, new, old)
        f_old = np.where(crossed, f_new, f_old * np.where(damping > 0, damping, 0.5))
        new, f_new = z, f
    raise ArithmeticError("A limit for R² did not converge.")
