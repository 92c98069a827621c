"""How well direct sampling does on public and made-up training images. Given a file name, it draws them too.

KRIGWELL_FIELD_DATA=folder python benchmarks/patterns.py [picture.png]
"""

from __future__ import annotations

import sys

import numpy as np
from harness import field_data, print_header, print_row, scratch_folder, support

from krigwell.core.reports.figures import new_figure

cases, images, tools = support("simulation"), support("facies_images"), support()

MADE_UP = ("levees", "splays", "belts", "lenses", "mosaic", "dykes", "polygons")


def facies() -> list[list[np.ndarray]]:
    """Each image with its first realizations. The 30 wells come from another image of the same kind."""
    print_header(
        "Image", "Facies", "Rarest", "Lone cells in 10,000", "In the image", "Worst share", "In one realization"
    )
    wall = tools.read_map(cases.training_image(field_data(), "ti_stonewall.sgems")).values[0]
    wall = np.searchsorted(np.quantile(wall, [0.1, 0.4]), wall)
    pairs = {name: (getattr(images, name)(), getattr(images, name)(99)) for name in MADE_UP}
    shown = []
    for name, (image, truth) in {**pairs, "stone wall": (wall, wall[::-1, ::-1])}.items():
        grids, lone, own, shares = cases.beside_its_image(image, truth, scratch_folder())
        counts = np.bincount(image.ravel()) / image.size
        misses = (f"{np.abs(each - 1).max():.0%}" for each in (shares.mean(axis=0), shares))
        print_row(name, str(len(counts)), f"{counts.min():.1%}", f"{1e4 * lone:.1f}", f"{1e4 * own:.1f}", *misses)
        shown.append([image, *grids[:2]])
    return shown


def main(picture: str | None = None) -> None:
    print_header("Case", "Measure", "Krigwell")
    for name, score in zip(
        ("direct sampling", "indicator kriging"), cases.papers_brier_scores(field_data(), scratch_folder())
    ):
        print_row("The paper's", f"Brier score of {name}", f"{score:.3f}")
    shown = []
    for name in ("strebelle", "stonewall"):
        image, is_wall = cases.training_image(field_data(), f"ti_{name}.sgems"), name == "stonewall"
        made, _ = cases.simulate(
            "directsampling", TRAINING_IMAGE=image, VARIABLE=int(is_wall), REALIZATIONS=2 if is_wall else 12
        )
        if not is_wall:
            print_row("Strebelle", "Channel share", f"{made.values.mean():.3f}")
            print_row("Strebelle", "Changes of facies per cell", f"{cases.changes_per_cell(made.values):.3f}")
        shown.append([tools.read_map(image).values[0], *made.values[:2]])
    shown += facies()
    if picture:
        figure = new_figure(18, 15)
        for axes, values in zip(figure.subplots(5, 6).flat, (each for row in shown for each in row)):
            axes.imshow(values, interpolation="nearest")
            axes.set_axis_off()
        figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
