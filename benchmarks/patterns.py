"""How well direct sampling does on the public training images. With a file name, it also draws the realizations.

KRIGWELL_FIELD_DATA=folder python benchmarks/patterns.py [picture.png]
"""

from __future__ import annotations

import sys

from harness import field_data, print_header, print_row, scratch_folder, support

from krigwell.core.reports.figures import new_figure

cases, tools = support("simulation"), support()


def main(picture: str | None = None) -> None:
    print_header("Case", "Measure", "Krigwell")
    for name, score in zip(
        ("direct sampling", "indicator kriging"), cases.papers_brier_scores(field_data(), scratch_folder())
    ):
        print_row("The paper's", f"Brier score of {name}", f"{score:.3f}")
    figure = new_figure(12, 8)
    for row, name in zip(figure.subplots(2, 3), ("strebelle", "stonewall")):
        image, is_wall = cases.training_image(field_data(), f"ti_{name}.sgems"), name == "stonewall"
        made, _ = cases.simulate(
            "directsampling", TRAINING_IMAGE=image, VARIABLE=int(is_wall), REALIZATIONS=2 if is_wall else 12
        )
        if not is_wall:
            print_row("Strebelle", "Channel share", f"{made.values.mean():.3f}")
            print_row("Strebelle", "Changes of facies per cell", f"{cases.changes_per_cell(made.values):.3f}")
        for axes, values in zip(row, (tools.read_map(image).values[0], *made.values)):
            axes.imshow(values, cmap="gray")
    if picture:
        figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
