"""The root finding and statistical tests that Python's standard library lacks."""

import bisect
import math
from collections.abc import Callable, Sequence

Cdf = Callable[[float], float]

# With about fifty statistical rows, a right model then fails one of them on about one seed in twenty.
SIGNIFICANCE = 0.001
STANDARD_ERRORS = 3.29
LEAST_EXPECTED = 10


def solve(falling: Callable[[float], float], target: float, low: float, high: float, steps: int = 40) -> float:
    """Where a falling function meets the target, by bisection."""
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > target else (low, middle)
    return (low + high) / 2


def gamma_cdf(shape: float, x: float) -> float:
    """The regularised lower incomplete gamma function, by its series."""
    if x <= 0:
        return 0.0
    if x > shape + 20 * math.sqrt(shape) + 40:
        return 1.0
    term = total = math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))
    while term > 1e-16 * total:
        shape += 1
        term *= x / shape
        total += term
    return min(total, 1.0)


def chi_square_p(samples: Sequence[int], cdf: Cdf) -> float:
    """Pearson's test that the samples are draws from `cdf`, rounded to integers. Thin bins are pooled."""
    ordered, count = sorted(samples), len(samples)
    edges = [(0, 0.0)]
    for value in range(ordered[0], ordered[-1]):
        expected = count * cdf(value + 0.5)
        if min(expected - edges[-1][1], count - expected) >= LEAST_EXPECTED:
            edges.append((bisect.bisect_right(ordered, value), expected))
    edges.append((count, count))
    bins = [(upper[0] - lower[0], upper[1] - lower[1]) for lower, upper in zip(edges, edges[1:])]
    if len(bins) < 2:
        return 0.0
    statistic = sum((seen - expected)**2 / expected for seen, expected in bins)
    return 1 - gamma_cdf((len(bins) - 1) / 2, statistic / 2)


def binomial_p(hits: int, trials: int, chance: float) -> float:
    """The exact two-sided test, as twice the smaller tail."""
    def mass(k: int) -> float:
        ways = math.lgamma(trials + 1) - math.lgamma(k + 1) - math.lgamma(trials - k + 1)
        return math.exp(ways + k * math.log(chance) + (trials - k) * math.log1p(-chance))

    return min(1.0, 2 * sum(map(mass, range(hits + 1))), 2 * sum(map(mass, range(hits, trials + 1))))


def shown_p(p: float) -> str:
    return f"{p:.3f}" if p >= SIGNIFICANCE else f"< {SIGNIFICANCE}"
