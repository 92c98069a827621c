"""What is too large is refused before it is read: these would not fit under the cap."""

import os
import subprocess
import sys

import pytest
from osgeo import gdal

from support.slab import WELLS

SCRIPT = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from krigwell.core.cli import main
from krigwell.core.errors import LimitError
from krigwell.core.execution import Job
from krigwell.core.io.grids.reading import GridFileOptions, read_grid

krige = ["krige", "--field=top", "--output=a.tif", "--quiet", "--crs=EPSG:32633"]
main([*krige, "wells.csv", "--cell-size=0.01"])
main([*krige, "wells.csv", "--max-neighbors=5000"])
main([*krige, "wells.csv", "--discretization=5000"])
main([*krige, "large.txt"])
main([*krige, "wells.csv", "--boundary=large.txt"])
main(["hip", "wells.csv", "--crs=EPSG:32633", "--top-field=top", "--base-field=base", "--bo=1", "--drift=huge.tif"])
for name in ("large.txt", "surfer.grd", "irap.txt", "gslib.txt", "huge.tif"):
    try:
        read_grid(name, GridFileOptions(), Job())
    except LimitError as error:
        print(error, file=sys.stderr)
"""
HEADERS = {
    "large.txt": "x,y,top\n",
    "surfer.grd": "DSAA\n9000 9000\n0 1\n0 1\n0 1\n",
    "irap.txt": "-996 9000 1 1\n0 1 0 1\n9000 0 0 0\n0 0 0 0 0 0 0\n",
    "gslib.txt": "900 900 900\n1\nv\n",
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_oversized_requests_and_files_are_refused_under_a_cap_of_2_gb(tmp_path):
    WELLS.to_csv(tmp_path / "wells.csv", index=False)
    for name, header in HEADERS.items():
        (tmp_path / name).write_text(header + "1\n" * 20_000)
        os.truncate(tmp_path / name, 3_000_000_000 if name == "large.txt" else 900_000_000)  # sparse: it takes no room
    options = ["SPARSE_OK=TRUE", "TILED=YES"]
    gdal.GetDriverByName("GTiff").Create(str(tmp_path / "huge.tif"), 40_000, 40_000, options=options).FlushCache()
    variables = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # it sets aside address space for each core
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.count("and the limit is") == 11, done.stderr
