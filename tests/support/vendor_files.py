"""Tables in vendors' layouts, written from rows of x, y, z, porosity (or None) and a well's name."""

ROWS = [
    (452703.8, 6480329.6, -1591.3, 0.222, "15/9-F-1 A"),
    (453124.8, 6480226.1, -1589.9, None, "A-2"),
    (451764.1, 6480106.8, -1596.1, 0.246, "1.10"),
    (452083.9, 6479887.9, -1571.3, 0.234, "Brønn 4"),
]


def _rows(rows, null, form='{} {} {} {} "{}"\n'):
    return "".join(form.format(x, y, z, null if value is None else value, well) for x, y, z, value, well in rows)


def petrel_points(rows):
    header = "# Petrel Points with attributes\n# Unit in depth: m\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\n"
    return header + "FLOAT,Porosity\nSTRING,Well\nEND HEADER\n" + _rows(rows, -999)


def petrel_tops(rows):
    header = "# Petrel well tops\nVERSION 2\nBEGIN HEADER\nX\nY\nZ\nTWT auto\nPorosity\nSurface\nWell\nInterpreter\n"
    return header + "END HEADER\n" + _rows(rows, -999, '{} {} {} -999 {} "Top Upper" "{}" ""\n')


def earthvision(rows):
    fields = "".join(f"# Field: {n} {name}\n" for n, name in enumerate(["X", "Y", "Z meters", "Porosity"], 1))
    header = f"# Type: scattered data\n# Format: free\n{fields}# Field: 5 Well non-numeric\n# End:\n"
    return header + _rows(rows, '""')


def earthvision_fixed(rows):
    fields = ["X 1 12", "Y 13 24", "Z 25 36 meters", "Porosity 37 44", "Well 46 70 non-numeric"]
    header = "# Type: scattered data\n# Format: fixed\n" + "".join(f"# Field: {field}\n" for field in fields)
    return header + "# End:\n" + _rows(rows, "", "{:>12}{:>12}{:>12}{:>8} {}\n")


def rms_points(rows):
    return "Float Porosity\nString    Well\n" + _rows(rows, "UNDEF")


def zmap_points(rows):
    fields = [("X (EASTING)", 1, 1, 12), ("Y (NORTHING)", 2, 13, 24), ("Z VALUE", 3, 25, 36), ("Porosity", 3, 37, 44)]
    lines = [
        f"{name} , {number}, {kind}, 1, {first}, {last},, -99.0,,, 4, 0\n"
        for number, (name, kind, first, last) in enumerate([*fields, ("Well", 20, 46, 70)], 1)
    ]
    return f"! Made up\n@POINTS, DATA, 80, 1\n{''.join(lines)}@\n" + _rows(rows, -99.0, "{:>12}{:>12}{:>12}{:>8} {}\n")


def ruled(rows):
    """A page for each row, as reports have for each well."""
    form = "  {4:<14} {0:<10} {3:<8} {1:<10} {2:<10}\n"
    header = form.format("X", "Y", "Z", "Porosity", "Well") + form.format(*("-" * n for n in (10, 10, 10, 8, 14)))
    return "# Picks\n" + "".join(f"\nWell {row[4]}\n{header}{_rows([row], '', form)}" for row in rows)


def aligned(rows):
    form = "{4:<14}{0:>12}{3:>10}{1:>12}{2:>12}\n"
    return "Wells of 2019\n\n" + form.format("X", "Y", "Z", "Porosity", "Well") + _rows(rows, "", form)


TABLES = [petrel_points, petrel_tops, earthvision, earthvision_fixed, rms_points, zmap_points, ruled, aligned]
RMS_WELL = (
    "1.0\nUndefined\nOP 1 1000.0 2000.0 25.0\n2\nMD UNK lin\nZone DISC 1 Upper 2 Lower\n"
    "1000.0 2000.0 1500.0 1525.0 -999\n1001.0 2002.0 1510.0 1535.5 1\n1002.0 2004.0 1520.0 -999.000 2\n"
)
