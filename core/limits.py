"""Stated limits on the size of a request, checked before any work. docs/limits.md lists them."""

from __future__ import annotations

from .errors import LimitError

MAX_CELLS = 400_000_000  # per run of a streamed map, levels included
MAX_GRID_SIDE = 100_000
MAX_RASTER_CELLS = 100_000_000  # of a raster that is read into memory
MAX_MEMORY_CELLS = 250_000_000  # of a raster that a Python function returns, bands included
MAX_BANDS = 10_000
MAX_CLASSES = 64
MAX_REALIZATIONS = 100_000
MAX_SIMULATED_CELLS = 5_000_000  # levels included; a realization is held whole
MAX_SIMULATION_NEIGHBORS = 128
MAX_TRAINING_CELLS = 16_000_000
MAX_PATH_MEGABYTES = 2_000  # of a simulation's neighbours and weights
MAX_ZONES = 100
MAX_COMPARTMENTS = 200
MAX_VOLUME_CELLS = 20_000_000_000  # cells times realizations, in one zone
MAX_VOLUME_TOTALS = 2_000_000  # realizations times zones times leases times compartments
MAX_WELL_REALIZATIONS = 10_000_000  # realizations times wells, where a well counts as at least 400
MAX_TRAP_CELLS = 50_000_000  # of a top whose closures are sought
MAX_TESTED_CELLS = 4_000_000_000  # cells times realizations, at a bit each
MAX_CRESTS = 5_000  # that are closures
MAX_INFILL_CELLS = 25_000_000
MAX_INFILL_WELLS = 2_000
MAX_ALL_WELLS = 8_000  # in one system of equations
MAX_COSIMULATED = 4_000  # samples of both variables, in a simulation with a secondary
MAX_NEIGHBORS = 1_000
MAX_BLOCK_POINTS = 4_096  # that stand for one block
MAX_SHEPARD_NEIGHBORS = 200
MAX_TRIANGULATED = 1_000_000  # wells in natural neighbour interpolation
MAX_MODEL_CHARACTERS = 4_000
MAX_STRUCTURES = 20
MAX_LAGS = 1_000
MAX_MAP_LAGS = 200  # each way from the centre of a variogram map
MAX_AZIMUTHS = 36
MAX_PAIRS = 10_000_000_000  # within reach of one experimental variogram
MAX_FILE_BYTES = 1_000_000_000  # of a text or vendor file, which is read whole
MAX_TABLE_BYTES = 200_000_000  # of a file of wells or vertices, whose cells are held as text
MAX_FILE_CELLS = 50_000_000  # in a grid that is imported or exported, bands included
MAX_LOG_VALUES = 200_000_000  # rows times columns of the logs that are imported in one run
MAX_LOG_ROWS = 5_000_000  # of a layer of logs that is read
MAX_BOREHOLES = 100_000  # in a table of surveys, paths or picks
MAX_STATIONS = 1_000_000  # of their surveys
MAX_PATH_VERTICES = 10_000_000  # that follow their arcs
MAX_PICKS = 500_000
MAX_SHOWN_WELLS = 1_000_000  # rows of the wells of a section or of traps
MAX_SECTION_WELLS = 10_000  # within the corridor
MAX_COKRIGED = 1_000_000  # rows of the wells, and of the secondary
MAX_FRACTURES = 2_000_000  # picked, simulated or tested for intersections
MAX_FRACTURE_SETS = 20
MAX_FRACTURE_PAIRS = 1_000_000_000  # close enough to need a test for an intersection
MAX_TRACE_VERTICES = 2_000_000  # of fractures that are lines
MAX_TRACE_PAIRS = 200_000_000  # of their segments, close enough to need a test
MAX_TRACE_CONTACTS = 2_000_000  # crossings and abutments, which are held in memory
MAX_FRACTURE_CELLS = 50_000_000  # in a grid of fractures or intersections, which is held in memory


def require_within(size: float, limit: float, what: str, remedy: str) -> None:
    """Refuse a request whose `size`, counted in `what`, is over `limit`."""
    if not size <= limit:
        shown = f"{size:,.0f}" if size < 1e15 else f"{size:.3g}"
        raise LimitError(f"This asks for {shown} {what}, and the limit is {limit:,.0f}. {remedy}")
