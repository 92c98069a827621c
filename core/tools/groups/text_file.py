"""The group for a text file with columns of x and y."""

from ..base import Form


def declare_file(form: Form, label: str, tip: str, kinds: str) -> None:
    # Every file comes first, since these formats have no fixed extension. QGIS refuses a name with none under *.*.
    form = form.under("Reading")
    form.file("INPUT", label, tip, f"All files (*);;{kinds}")
    form.crs("CRS", "CRS of the file", "What the file's coordinates are in. They are labelled with it, not moved.")


def declare_columns(form: Form) -> None:
    form = form.under("Reading")
    for letter, usual in (("X", "X, Easting or Longitude"), ("Y", "Y, Northing or Latitude")):
        tip = f"Its name, or its number from 1. Unset, a name such as {usual} is looked for."
        form.text(f"{letter}_FIELD", f"{letter} column", tip)
    form.text(
        "ENCODING",
        "Encoding",
        "A code page such as cp1251. Unset, UTF-8 and UTF-16 are recognised, and other text is Windows-1252.",
        advanced=True,
    )
