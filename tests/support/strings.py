"""Samples down wells and along lines, with the well or line that each truly belongs to."""

import numpy as np

from krigwell.core.spatial.samples import Samples


def survey(azimuths, seed=0, count=5, step=20.0, jitter=0.0):
    """`count` lines 500 apart at each azimuth, and the number of each pick's line."""
    rng, lines = np.random.default_rng(seed), []
    for angle in np.radians(azimuths):
        along, across = np.array([np.sin(angle), np.cos(angle)]), np.array([np.cos(angle), -np.sin(angle)])
        for offset in 500 * (np.arange(count) - count / 2 + rng.uniform(0, 0.2, count)):
            picks = (np.arange(-1500, 1500, step) + rng.uniform(0, step))[:, None] * along + offset * across
            lines.append(picks + rng.normal(0, jitter * step, picks.shape))
    return np.vstack(lines), np.repeat(np.arange(len(lines)), len(lines[0]))


def holes(count, each, seed=0, deviation=0.0):
    """Wells through 40 m of a field 2 km wide, which drift by about `deviation`, and each sample's well."""
    rng, down = np.random.default_rng(seed), np.linspace(0, 1, each)[:, None]
    paths = [
        np.hstack([rng.uniform(0, 2000, 2) + (down + down**2 / 4) * rng.normal(0, deviation, 2), -40 * down])
        for _ in range(count)
    ]
    return np.vstack(paths), np.repeat(np.arange(count), each)


def layered(coords, seed=0, ranges=(500, 500, 5), noise=0.1):
    """Samples of a smooth Gaussian field of variance 1, as a sum of waves."""
    rng = np.random.default_rng(seed)
    waves = rng.normal(size=(coords.shape[1], 300)) / np.array(ranges)[: coords.shape[1], None]
    values = np.cos(coords @ waves + rng.uniform(0, 2 * np.pi, 300)).sum(axis=1) / np.sqrt(150)
    return Samples(coords, values + rng.normal(0, noise, len(coords)))
