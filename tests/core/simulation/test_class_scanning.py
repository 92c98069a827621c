import numpy as np
import pytest

from krigwell.core.simulation.class_scanning import ClassScanner, Demands
from krigwell.core.simulation.scanning import NO_VALUE, Patterns


@pytest.mark.parametrize("side", [40, 210])  # a short scan first looks for exact matches, and a long one does not
@pytest.mark.parametrize("most", [1, 2, 5, 13, 24, 47])
@pytest.mark.parametrize("barred", [None, 1])
def test_a_whole_scan_finds_the_place_that_matches_best(side, most, barred):
    random, count = np.random.default_rng(most), 30
    image = random.choice([NO_VALUE, 0, 1, 2], (1, side, side), p=[0.02, 0.6, 0.3, 0.08]).astype(np.int16)
    lags = random.integers(-5, 6, (3, most, count), dtype=np.int32) * np.array([0, 1, 1])[:, None, None]
    values = random.choice(3, (most, count), p=[0.6, 0.3, 0.1]).astype(np.int16)
    favour = np.where(np.arange(3)[:, None] == barred, -np.inf, np.zeros(count))
    demands = Demands(np.zeros((most, count), dtype=bool), favour)
    scanner = ClassScanner(image, np.array([0, 5, 5]), None, 3)
    drawn, rough, around = scanner.scan(Patterns(lags, values), demands, 0.0, 1.0, random)

    matched = np.full(count, most)
    matched[rough] = (around == values[:, rough]).sum(axis=0)
    padded, is_open = np.pad(image[0], 5, constant_values=NO_VALUE), np.isin(image[0], list({0, 1, 2} - {barred}))
    for pattern in range(count):
        neighbours = zip(*lags[1:, :, pattern] + 5, values[:, pattern])
        matches = sum(padded[row : row + side, col : col + side] == value for row, col, value in neighbours)
        assert matched[pattern] == matches[is_open].max()
        assert drawn[pattern] in image[0][is_open & (matches == matched[pattern])]
