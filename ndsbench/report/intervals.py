"""95% intervals for a mean over problems, each of which has a value for each of its seeds.

There are two questions. Would other seeds of these problems give the same? And would other problems? For the second,
problems of one family, or records from one source, are a cluster: they are alike, and count as one.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import stdtrit

from ..common.types import Array

FEWEST_CLUSTERS = 5  # to speak of other problems; with fewer, Student's quantile makes the interval useless
_CONFIDENCE = 0.95


def pseudo_values(values: Array, clusters: Sequence[Hashable]) -> Array:
    """A value for each cluster: m + Σ (x - m) / (mean size), which is the cluster's mean if all have one size.

    They average to the mean m of all the values, and their variance is the cluster-robust one.
    """
    places = {cluster: place for place, cluster in enumerate(dict.fromkeys(clusters))}
    sums = np.bincount([places[cluster] for cluster in clusters], values - values.mean())
    return values.mean() + sums * (len(places) / values.size)


def seeds_half_width(by_problem: Sequence[Array]) -> float:
    """For these very problems: Welch's interval, with Satterthwaite's degrees of freedom. NaN without a second seed."""
    variances, freedom = _seed_variances(by_problem)
    if not variances.size:
        return np.nan
    if not variances.any():
        return 0.0
    shares = variances / variances.sum()
    return _quantile(1 / np.sum(shares**2 / freedom)) * float(np.sqrt(variances.sum()))


def general_half_width(by_problem: Sequence[Array], clusters: Sequence[Hashable]) -> float:
    """For problems like these: from a two-stage bootstrap, of G clusters and then of seeds. NaN with too few clusters.

    For a mean that bootstrap's variance has a closed form (Davison and Hinkley 1997, section 3.8), so nothing is
    drawn. With unbiased variances s², and P problems, it is s²(clusters) / G + Σ_p s²(seeds of p) / S_p / P².
    """
    by_cluster = pseudo_values(np.array([values.mean() for values in by_problem]), clusters)
    if by_cluster.size < FEWEST_CLUSTERS:
        return np.nan
    variances, _ = _seed_variances(by_problem)
    variance = by_cluster.var(ddof=1) / by_cluster.size + variances.sum()
    return _quantile(by_cluster.size - 1) * float(np.sqrt(variance))


def _seed_variances(by_problem: Sequence[Array]) -> tuple[Array, Array]:
    """For each problem with several seeds, the variance that they add to the mean, and its degrees of freedom."""
    varied = [values for values in by_problem if values.size > 1]
    variances = np.array([values.var(ddof=1) / values.size for values in varied]) / len(by_problem) ** 2
    return variances, np.array([values.size - 1.0 for values in varied])


def _quantile(freedom: float) -> float:
    return float(stdtrit(freedom, (1 + _CONFIDENCE) / 2))
