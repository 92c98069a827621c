"""The public cases of direct sampling, and statistics of realizations."""

import numpy as np

from .facies_images import lone_cells
from .qgis_tools import TEMPORARY, points, read_map, run, write_map


def simulate(tool, *outputs, **given):
    """The named rasters of a seeded run, by default its realizations, and then its results."""
    outputs = outputs or ("OUTPUT",)
    results = run(tool, **{"SEED": 1, **dict.fromkeys(outputs, TEMPORARY), **given})
    return *(read_map(results[name]) for name in outputs), results


def semivariance(grids, rows, cols):
    """At a lag of so many rows down and columns right, over all realizations."""
    height, width = grids.shape[-2:]
    return 0.5 * np.square(grids[..., rows:, cols:] - grids[..., : height - rows, : width - cols]).mean()


def changes_per_cell(grids):
    return 2 * (semivariance(grids, 1, 0) + semivariance(grids, 0, 1))


def training_image(field_data, name):
    return run("importgrid", INPUT=field_data / "training_images" / name, OUTPUT=TEMPORARY)["OUTPUT"]


def papers_brier_scores(field_data, folder):
    """Of direct sampling at the paper's settings, and of indicator kriging with a fitted model."""
    image, sampled = (
        np.loadtxt(field_data / "training_images" / name) for name in ("sungaibiner.txt", "hasilcuplik.txt")
    )
    rows, cols = np.nonzero(np.isfinite(sampled))
    wells = points(np.column_stack([cols, rows]) + 0.5, None, facies=sampled[rows, cols])
    given = {"INPUT": wells, "FIELD": "facies", "EXTENT": "0,80,0,80", "CELL_SIZE": 1}
    settings = {"THRESHOLD": 0.01, "SCAN_FRACTION": 0.03, "WINDOW": 30, "REALIZATIONS": 50}
    path = write_map(folder / "image.tif", image[::-1], 0, len(image), 1, None)
    direct, _ = simulate("directsampling", "OUTPUT_PROBABILITY", TRAINING_IMAGE=path, **given, **settings)
    kriged = read_map(run("indicatorkriging", **given, OUTPUT=TEMPORARY)["OUTPUT"])
    return [np.square(made.values[1, ::-1] - image[120:200, 120:200]).mean() for made in (direct, kriged)]


def beside_its_image(image, truth, folder, wells=30, **given):
    """Direct sampling of a 2D image with the defaults, on wells from `truth`, which they must honour.

    Gives the realizations, their lone cells and the image's, and each one's shares over the image's.
    """
    side = len(truth)
    rows, cols = np.divmod(np.random.default_rng(0).choice(truth.size, wells, replace=False), side)
    layer = points(np.column_stack([cols + 0.5, side - rows - 0.5]), None, facies=truth[rows, cols])
    path = write_map(folder / "image.tif", 1.0 * image, 0, len(image), 1, None)
    place = {"INPUT": layer, "FIELD": "facies", "EXTENT": f"0,{side},0,{side}", "CELL_SIZE": 1}
    grids = simulate("directsampling", TRAINING_IMAGE=path, **place, **given)[0].values
    assert (grids[:, rows, cols] == truth[rows, cols]).all()
    shares = np.array([(grids == code).mean(axis=(1, 2)) / (image == code).mean() for code in np.unique(image)]).T
    return grids, np.mean([lone_cells(grid) for grid in grids]), lone_cells(image), shares
