import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, box

from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.fractures.topology import find_topology
from krigwell.core.fractures.traces import Traces

POINT = st.tuples(st.integers(0, 6), st.integers(0, 6))
LINE = st.lists(POINT, min_size=2, max_size=4, unique=True)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(LINE, min_size=1, max_size=6), st.sampled_from([0, 1e-4]))
def test_lines_on_a_lattice_keep_their_length_and_count_alike_backwards(paths, snap):
    """There they share vertices, overlap, and cross three at a point."""
    area, lines = box(0.5, 0.5, 5.5, 5.5), [np.array(path, float) for path in paths]
    try:
        found = find_topology(Traces.of(lines), area, snap, Job())
    except InputError:
        assume(False)
    inside = sum(LineString(line[n : n + 2]).intersection(area).length for line in lines for n in range(len(line) - 1))
    assert found.pieces.lengths.sum() == pytest.approx(inside) and len(found.pieces) == len(found.sources)
    again = find_topology(Traces.of([line[::-1] for line in lines[::-1]]), area, snap, Job())
    assert sorted(again.kinds) == sorted(found.kinds)
