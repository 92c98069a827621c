"""Files in vendors' layouts. Tables are written from rows of x, y, z, porosity (or None) and a well's name."""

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

# A closed fault polygon, an open line, and a line of two points.
FAULTS = [
    [(0.0, 0.0, 1500.0), (900.0, 10.0, 1510.0), (450.0, 40.0, 1540.5), (0.0, 0.0, 1500.0)],
    [(0.0, 500.0, 1600.0), (400.0, 550.0, 1600.0), (800.0, 500.0, 1600.0)],
    [(100.0, 900.0, 1700.0), (700.0, 950.0, 1710.0)],
]


def _vertices(line, end=""):
    return "".join(f"{x:15} {y:15} {z:15}{end}\n" for x, y, z in line)


def irap_lines(lines):
    return "".join(_vertices(line) + "999.000000 999.000000 999.000000\n" for line in lines)


def zmap_lines(lines):
    header = (
        "! Made up\n@FREE POINT , DATA, 80, 1\nX (EASTING) , 1, 1, 1, 1, 20,, 1.0E+30,,, 4, 0\n"
        "Y (NORTHING) , 2, 2, 1, 21, 40,, 1.0E+30,,, 4, 0\nZ VALUE , 3, 3, 1, 41, 60,, 1.0E+30,,, 4, 0\n"
        "SEG I.D. , 4, 35, 1, 61, 70,, 1.0E+30,,, 0, 0\n@\n"
    )
    return header + "".join(_vertices(line, f" {number}") for number, line in enumerate(lines, 1))


def cps3_lines(lines):
    runs = "".join(f"->{number}\n{_vertices(line)}" for number, line in enumerate(lines, 1))
    return f'FFASCI 0 1 "LINES" 0 1e+10\nFFATTR 0 1\n{runs}'


LINES = [irap_lines, zmap_lines, cps3_lines]

# Three columns and two rows, 10 apart, with the south-west node at (100, 200). The northern row is 4, a blank and 6.
_NODES = [(120, 210, 6, 3, 2), (100, 200, 1, 1, 1), (110, 200, 2, 2, 1), (120, 200, 3, 3, 1), (100, 210, 4, 1, 2)]
_GXF = "#TITLE\nTop\n#PTSEPARATION\n10\n#RWSEPARATION\n10\n#XORIGIN\n100\n#YORIGIN\n200\n#DUMMY\n-7\n"


def _nodes(form):
    return "".join(form.format(x=x, y=y, z=z, i=i, j=j, inline=500 - 2 * j) for x, y, z, i, j in _NODES)


SMALL_GRIDS = {
    "cps-3": 'FSASCI 0 1 "Computed" 0 -7 0\nFSATTR 0 0\nFSLIMI 100 120 200 210 1 6\nFSNROW 2 3\nFSXINC 10 10\n'
    "->MSMODL: Surface of z1\n4 1 -7 2 6\n3\n",
    "cps-3 in comments": "FSASCI 0 1 COMPUTED 0 0.1E+31\n!VOI Box XMIN: 100.0 m\n! XMAX: 120.0 m\n! YMIN: 200.0 m\n"
    "! YMAX: 210.0 m\n! NCOL: 3\n! NROW: 2\n4 1 0.1E+31 2 6 3\n",
    "earthvision": "# Type: scattered data\n# Field: 1 x\n# Field: 2 y\n# Field: 3 z meters\n"
    "# Field: 4 column integer\n# Field: 5 row integer\n# End:\n# Grid_size: 3 x 2\n" + _nodes("{x} {y} {z} {i} {j}\n"),
    "gxf": f"{_GXF}#POINTS\n3\n#ROWS\n2\n#GRID\n1 2 3\n4 -7 6\n",
    "gxf by columns, scaled": f"{_GXF}#POINTS\n2\n#ROWS\n3\n#SENSE\n2\n#TRANSFORM\n0.5, 1\n#GRID\n6 0\n-7 2\n10 4\n",
    "openworks": "@File_Version: 4\n#Export_Z_Unit___-> meters\n#End_of_Horizon_ASCII_Header_\n"
    + _nodes(" {inline}.0 {i} {x} {y} {z}\n")
    + "EOB\n",
    "charisma": _nodes("INLINE : {inline} XLINE : {i} {x} {y} {z}\n"),
    "lines first": _nodes("{inline} {i} {x} {y} {z}\n"),
    "lines last": _nodes("{x} {y} {z} {inline} {i}\n"),
    "named lines": "Inline,Xline,X,Y,TWT\n" + _nodes("{inline},{i},{x},{y},{z}\n"),
}
