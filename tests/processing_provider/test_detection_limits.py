"""Values that are given as a limit."""

import pytest

from support.qgis_tools import points, run


@pytest.mark.parametrize(
    ("texts", "read", "words"),
    [
        (["<0.02", "0.5", "3"], [0.01, 0.5, 3], "half of that limit"),
        (["< 0,02", "≤0,1", "<=0,02", "1,250"], [0.01, 0.05, 0.01, 1.25], "<0.02, <0.1 in 3 wells"),
        (["<1", "<1", "<2"], [0.5, 0.5, 1], "half of that limit"),
        (["12", "300", ">5000"], [12, 300, 5000], "read as that limit"),
        (["<1500", "1520", "1610"], [1520, 1610], "<1500 in 1 well is skipped"),
        ([">1400", "1520", "1610"], [1520, 1610], ">1400 in 1 well is skipped"),
        (["<0", "<LOD", "5", "7"], [5, 7], "<LOD"),
    ],
)
def test_a_limit_is_read_by_a_rule_that_the_log_states(texts, read, words):
    found = run(
        "describe",
        INPUT=points([(100 * row, row**2) for row in range(len(texts))], k=texts),
        FIELD="k",
        OUTPUT="memory:",
    )
    assert (found["COUNT"], found["MINIMUM"], found["MEAN"]) == pytest.approx(
        (len(read), min(read), sum(read) / len(read))
    )
    assert words in found.warnings
