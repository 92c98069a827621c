"""Made-up training images of three and four facies, coded from 0. Each is a function of a seed and a side."""

import numpy as np
from scipy import ndimage


def _field(rng, shape, sigma):
    field = ndimage.gaussian_filter(rng.normal(size=shape), sigma, mode="wrap")
    return (field - field.mean()) / field.std()


def _cut(field, shares):
    return np.searchsorted(np.quantile(field, np.cumsum(shares)[:-1]), field)


def _ellipses(rng, image, code, count, long, short, angles, only=None):
    rows, cols = np.indices(image.shape)
    for _ in range(count):
        row, col = rng.uniform(0, image.shape)
        angle, size = np.radians(rng.uniform(*angles)), rng.uniform(0.7, 1.3)
        along = (cols - col) * np.cos(angle) + (rows - row) * np.sin(angle)
        across = (rows - row) * np.cos(angle) - (cols - col) * np.sin(angle)
        inside = np.hypot(along / long, across / short) < size
        image[inside if only is None else inside & (image == only)] = code
    return image


def levees(seed=1, side=160):
    """Channels (1) from west to east, with thin levees (2)."""
    rng, image, (rows, cols) = np.random.default_rng(seed), np.zeros((side, side), int), np.indices((side, side))
    for start in rng.permutation(np.arange(12, side, 27)):
        waves = [rng.uniform(*high) * np.sin(cols / rng.uniform(*long) + rng.uniform(0, 7)) for high, long in _BENDS]
        distance = ndimage.distance_transform_edt(np.abs(rows - start - rng.uniform(-5, 5) - sum(waves)) > 0.8)
        image[(distance < 3.7) & (image == 0)] = 2
        image[distance < 2.3] = 1
    return image


_BENDS = (((5, 10), (16, 26)), ((2, 4), (7, 11)))


def splays(seed=2, side=160):
    """The same, with rare lobes (3)."""
    return _ellipses(np.random.default_rng(seed), levees(seed, side), 3, side**2 // 1300, 6, 4, (0, 180), only=0)


def belts(seed=3, side=160):
    """Three facies that only meet in order: a truncated Gaussian field."""
    return _cut(_field(np.random.default_rng(seed), (side, side), (3, 6)), [0.6, 0.32, 0.08])


def lenses(seed=4, side=160):
    """Three kinds of ellipse in a matrix, one of them small and rare."""
    rng, image = np.random.default_rng(seed), np.zeros((side, side), int)
    for code, each, *shape in ((1, 700, 14, 4, (-10, 10)), (2, 1100, 9, 3, (50, 70)), (3, 900, 3, 3, (0, 1))):
        _ellipses(rng, image, code, side**2 // each, *shape)
    return image


def mosaic(seed=5, side=160):
    """Four facies from two Gaussian fields of different grain."""
    rng = np.random.default_rng(seed)
    first, second = (_field(rng, (side, side), sigma) for sigma in ((6, 2), 3))
    return np.where(first > 0.6, 1, np.array([2, 0, 3])[_cut(second, [0.25, 0.69, 0.06])])


def dykes(seed=6, side=160):
    """Folded beds of three facies, cut by rare thin dykes."""
    rng, (rows, cols) = np.random.default_rng(seed), np.indices((side, side))
    beds = np.repeat(np.tile([0, 1, 0, 2], side), rng.integers(2, np.tile([14, 8, 14, 5], side)))
    image = beds[(rows + 20 + 3 * _field(rng, side, 9)[cols] + _field(rng, (side, side), 8)).astype(int)]
    return _ellipses(rng, image, 3, side**2 // 2000, 20, 1.2, (70, 80))


def polygons(seed=7, side=160):
    """Blocks of two facies, with a third in the cracks between them."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, side, (side**2 // 300, 2))
    distances = np.linalg.norm(np.indices((side, side)).T[:, :, None] - centres, axis=-1)
    nearest = np.sort(distances, axis=-1)
    return np.where(nearest[..., 1] - nearest[..., 0] < 1.6, 2, distances.argmin(axis=-1) % 4 == 0)


def bodies(seed=8, side=40):
    """Three facies in 3D."""
    return _cut(_field(np.random.default_rng(seed), (side // 2, side, side), (1, 2, 3)), [0.65, 0.27, 0.08])


def lone_cells(grid):
    """The share of cells that have no cell of their own class on any side. The grid's edge is not counted."""
    inner = (slice(1, -1),) * grid.ndim
    alike = [np.roll(grid, step, axis) == grid for axis in range(grid.ndim) for step in (1, -1)]
    return 1 - np.any(alike, axis=0)[inner].mean()
