"""SamplingDesign: rows in clusters and clusters in strata, for variances and for resamples."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from allsubsets.data.dataset import CaseData


@dataclass(frozen=True)
class SamplingDesign:
    """Clusters are numbered stratum by stratum. Without `cluster`, each row is one."""

    cluster_of_row: np.ndarray  # (n,)
    sizes: np.ndarray  # The number of clusters in each stratum.
    lone_strata: int = 0  # Those that had one cluster, and were merged.

    @classmethod
    def of(cls, dataset: CaseData) -> Self:
        return cls.of_rows(len(dataset.y), dataset.clusters, dataset.strata)

    @classmethod
    def of_rows(cls, n: int, clusters: np.ndarray | None, strata: np.ndarray | None) -> Self:
        if clusters is None and strata is None:
            return cls(np.arange(n), np.array([n]))
        clusters = np.arange(n) if clusters is None else clusters
        strata = np.zeros(n, dtype=np.int64) if strata is None else strata
        nested = clusters.astype(np.int64) * (strata.max() + 1) + strata
        _, first_rows, clusters = np.unique(nested, return_index=True, return_inverse=True)
        stratum_of_cluster, lone = _without_lone_strata(strata[first_rows])
        places = np.argsort(np.argsort(stratum_of_cluster, kind="stable"))
        return cls(places[clusters], np.bincount(stratum_of_cluster), lone)

    @property
    def clusters(self) -> int:
        return int(self.sizes.sum())

    @property
    def df(self) -> int:
        return self.clusters - len(self.sizes)

    @property
    def stratum_of_cluster(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def covariance_of_sum(self, values: np.ndarray) -> np.ndarray:
        """(k, k), of the sum of `values` (n, k) over the rows; clusters drawn with replacement."""
        if not self.df:
            return np.full((values.shape[1],) * 2, np.nan)
        if self.sizes[0] == len(values):  # Each row is a cluster, so their order does not matter.
            centred = values - values.mean(axis=0)
            return np.asarray(centred.T @ centred * len(values) / self.df)
        totals = np.array([np.bincount(self.cluster_of_row, column) for column in values.T])
        deviations = self.deviations(totals)
        return np.asarray(deviations @ deviations.T)

    def deviations(self, totals: np.ndarray) -> np.ndarray:
        """Totals (k, clusters) less their strata's means: their squares sum to variances."""
        means = np.add.reduceat(totals, np.cumsum(self.sizes) - self.sizes, axis=1) / self.sizes
        scale = np.repeat(np.sqrt(self.sizes / (self.sizes - 1)), self.sizes)
        return np.asarray((totals - np.repeat(means, self.sizes, axis=1)) * scale)

    def resample(self, generator: np.random.Generator) -> np.ndarray:
        """Each row's frequency when m − 1 of a stratum's m clusters are drawn (Rao and Wu)."""
        sizes, drawn = self.sizes, self.sizes - 1
        starts = np.repeat(np.cumsum(sizes) - sizes, drawn)
        picks = starts + (generator.random(len(starts)) * np.repeat(sizes, drawn)).astype(np.intp)
        counts = np.bincount(picks, minlength=self.clusters) * np.repeat(sizes / drawn, sizes)
        return np.asarray(counts[self.cluster_of_row])

    def without(self, left_out: np.ndarray) -> np.ndarray:
        """Frequencies (B, n) without the clusters `left_out` (B, m); their strata make it up."""
        kept = ~left_out
        left = np.add.reduceat(kept, np.cumsum(self.sizes) - self.sizes, axis=1, dtype=float)
        by_cluster = kept * np.repeat(self.sizes / left, self.sizes, axis=1)
        return np.ascontiguousarray(by_cluster[:, self.cluster_of_row])


def _without_lone_strata(strata: np.ndarray) -> tuple[np.ndarray, int]:
    """One cluster shows no variance. Merging such strata errs towards too much of it."""
    _, strata, sizes = np.unique(strata, return_inverse=True, return_counts=True)
    lone = np.flatnonzero(sizes == 1)
    if not len(lone) or len(sizes) == 1:
        return strata, 0
    merged = np.argsort(sizes, kind="stable")[: max(len(lone), 2)]
    strata = np.where(np.isin(strata, merged), merged[0], strata)
    return np.unique(strata, return_inverse=True)[1], len(lone)
