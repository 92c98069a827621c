"""Spectral clustering of binned poles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints
from .density import Density

_SPARE_CLUSTERS = 3
_RESTARTS = 6


def dense_bins(density: Density, least: int) -> Density:
    """The bins that stand above the background, or at least so many. Lone poles would each be a cluster."""
    height = density.count_at(density.centres)
    floor = (np.sqrt(density.background()) + 0.7) ** 2 + 1
    dense = np.argsort(-height, kind="stable")[: max(int((height > floor).sum()), least)]
    return Density(density.centres[dense], density.counts[dense], density.width)


def partitions(bins: Density, count: int, peaks: Floats, rng: np.random.Generator) -> Iterator[Ints]:
    """Ways to put the bins in `count` clusters, numbered from 0. A bin that is left out gets −1.

    A bin weighs as much as its poles, so this is the normalized cut of the poles themselves, moved to their bins.
    That cut may halve a long set before it parts two close ones. So cuts into a few more clusters are tried too, of
    which those that hold the most prominent `peaks` are kept.
    """
    size = len(bins.counts)
    most = min(count + _SPARE_CLUSTERS, size)
    similar = bins.similarity(bins.centres, bins.centres)
    scale = np.sqrt(bins.counts / (similar @ bins.counts))
    vectors = linalg.eigh(similar * scale * scale[:, None], subset_by_index=[size - most, size - 1])[1][:, ::-1]
    at_peaks = np.abs(peaks @ bins.centres.T).argmax(axis=1)
    for clusters in range(count, most + 1):
        rows = vectors[:, :clusters]
        rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        labels = min((_k_means(rows, bins.counts, clusters, rng) for _ in range(_RESTARTS)), key=lambda x: x[0])[1]
        by_size = np.argsort(-np.bincount(labels, bins.counts, clusters), kind="stable")
        kept = list(dict.fromkeys([*labels[at_peaks[:count]].tolist(), *by_size.tolist()]))[:count]
        numbers = np.full(clusters, -1)
        numbers[kept] = np.arange(count)
        yield numbers[labels]


def _k_means(rows: Floats, weights: Floats, count: int, rng: np.random.Generator) -> tuple[float, Ints]:
    """The weighted sum of squares, and the clusters, from one k-means++ start."""
    centres, gap = np.empty((count, rows.shape[1])), np.full(len(rows), 4.0)
    for index in range(count):
        chance = weights * (gap + 1e-12)
        centres[index] = rows[rng.choice(len(rows), p=chance / chance.sum())]
        gap = np.minimum(gap, np.square(rows - centres[index]).sum(axis=1))
    labels = np.full(len(rows), -1)
    for _ in range(50):
        squared = cdist(rows, centres, "sqeuclidean")
        labels, before = squared.argmin(axis=1), labels
        if (labels == before).all():
            break
        shares = (labels == np.arange(count)[:, None]) * weights
        filled = shares.any(axis=1)
        centres[filled] = shares[filled] @ rows / shares[filled].sum(axis=1, keepdims=True)
    return float(weights @ squared.min(axis=1)), labels
