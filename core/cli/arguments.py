"""The command's options. Each is an algorithm's parameter in lower case: CELL_SIZE is --cell-size."""

from __future__ import annotations

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import InputError
from ..version import VERSION

MODELS = {
    "top": "MODEL_TOP",
    "thickness": "MODEL_THICKNESS",
    "porosity": "MODEL_POROSITY",
    "saturation": "MODEL_SATURATION",
    "net_to_gross": "MODEL_NTG",
}
TRANSFORMS = ("none", "log", "normal-score")


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"'{text}' is not a number. Write it with a decimal point, such as 1.25.")
    return value


def _extent(text: str) -> tuple[float, float, float, float]:
    from ..execution import Job
    from ..inputs.lists import read_exactly  # here, so that --help needs no library

    try:
        x_min, x_max, y_min, y_max = read_exactly(text, "it", Job(), 4, "")
    except InputError:
        raise ArgumentTypeError(f"'{text}' is not an extent. Give xmin,xmax,ymin,ymax, with decimal points.") from None
    return x_min, y_min, x_max, y_max


class _Group:
    def __init__(self, parser: ArgumentParser, title: str) -> None:
        self._group = parser.add_argument_group(title)

    def add(self, name: str, tip: str, kind: Callable[[str], Any] = str, **more: Any) -> None:
        self._group.add_argument(f"--{name.lower().replace('_', '-')}", help=tip, type=kind, **more)

    def number(self, name: str, tip: str) -> None:
        self.add(name, tip, _number)

    def choice(self, name: str, tip: str, *options: str) -> None:
        self.add(name, f"{tip} (default: {options[0]})", str.lower, choices=options, default=options[0])


def _wells(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="the wells: a CSV, other delimited text, or Geo-EAS")
    group = _Group(parser, "wells")
    group.add("CRS", "what the wells' coordinates are in, such as EPSG:32631; if unset, the polygons' CRS")
    group.add("X_FIELD", "a column's name or number; if unset, a name such as X, Easting or Longitude is looked for")
    group.add("Y_FIELD", "the same for y")
    group.add("ENCODING", "a code page such as cp1251; if unset, UTF-8, UTF-16 or Windows-1252")
    group.number("NODATA", "the value that means missing; if unset, markers such as -999.25 far from the other values")
    group.add("TARGET_CRS", "the CRS to work in; if unset, the wells', or the local UTM zone if that is in degrees")


def _grid_and_search(parser: ArgumentParser) -> None:
    group = _Group(parser, "grid")
    group.add("BOUNDARY", "the field outline: GeoJSON, or a list of vertices in the wells' CRS")
    group.number("CELL_SIZE", "if unset, a round size that gives about 250 cells on the longer side")
    group.add("EXTENT", "xmin,xmax,ymin,ymax; if unset, it holds the boundary, else the wells", _extent)
    group.add("TEMPLATE", "a raster whose grid is used")
    group = _Group(parser, "search")
    group.add("MAX_NEIGHBORS", "0 is all; if unset, all wells up to 1,000, else the 32 nearest", int)
    group.add("MIN_NEIGHBORS", "a place with fewer wells in reach gets no estimate", int)
    group.number("RADIUS", "wells further away are not used")
    group.number("RADIUS_MINOR", "the short half-axis of a search ellipse")
    group.number("SEARCH_AZIMUTH", "the direction of RADIUS, in degrees clockwise from north")
    group.add("MAX_PER_SECTOR", "the most neighbours in each quadrant", int)


def _krige(parser: ArgumentParser) -> None:
    group = _Group(parser, "kriging")
    group.add("FIELD", "the column to map", required=True)
    group.add("MODEL", "the variogram model, such as 'nugget(0.05) + spherical(sill=0.6, range=900)'; fitted if unset")
    group.choice("TRANSFORM", "for skewed values; the map is back in the column's unit", *TRANSFORMS)
    group.add("DISCRETIZATION", "krige each cell's mean from this many points a side, such as 4", int)
    group.number("MINIMUM", "lower estimates are raised to this")
    group.number("MAXIMUM", "higher estimates are lowered to this")
    group.add("OUTPUT", "the map: .tif, .asc, .gpkg, .img or .nc", required=True)
    group.add("OUTPUT_ERROR", "the map of its standard deviation")
    _wells(parser)
    _grid_and_search(parser)


def _hip(parser: ArgumentParser) -> None:
    group = _Group(parser, "reservoir")
    group.add("TOP_FIELD", "the column of the zone's top", required=True)
    group.add("BASE_FIELD", "the column of its base; give this or THICKNESS_FIELD")
    group.add("THICKNESS_FIELD", "the column of its gross vertical thickness")
    for name, label in (("POROSITY", "porosity"), ("SATURATION", "saturation"), ("NTG", "net-to-gross")):
        group.add(f"{name}_FIELD", f"the column of {label}, as a fraction or in percent")
        group.number(name, f"one {label} for the whole field" + " (default: 1)" * (name == "NTG"))
    group.choice("SATURATION_KIND", "what the saturation is of", "water", "hydrocarbon")
    group.add("ZONE_FIELD", "the column of zones, with a row per well and zone")
    group.add("DRIFT", "a raster, such as a seismic top, whose shape the top follows between the wells")
    for name, parameter in MODELS.items():
        group.add(parameter, f"the variogram model of {name.replace('_', '-')}; fitted if unset")
    group = _Group(parser, "fluids")
    group.choice("DEPTH_DIRECTION", "how tops and contacts are measured", "depth", "elevation")
    group.choice("DEPTH_UNIT", "the unit of tops, thicknesses and contacts", "metres", "feet")
    group.choice("FLUID", "an oil field may have a gas cap", "oil", "gas")
    group.number("OWC", "the water contact, also of a gas field")
    group.number("GOC", "the gas-oil contact")
    group.add("CONTACTS", "a CSV with a row per zone, and the columns zone, and owc or goc")
    group.number("BO", "the oil's reservoir volume over its surface volume; required for oil")
    group.number("BG", "the same for gas; required for free gas")
    group.number("RS", "Sm3 of gas dissolved in one Sm3 of oil")
    group.number("RECOVERY_FACTOR", "adds recoverable volumes to the table")
    group.add("LEASES", "polygons that each get their own volumes")
    group.add("LEASE_FIELD", "the property or column that names them")
    _wells(parser)
    _grid_and_search(parser)
    group = _Group(parser, "outputs, all optional")
    group.add("OUTPUT_TABLE", "the volumes by zone and lease: .csv")
    group.add("OUTPUT_LEASES", "the leases with their volumes: .geojson")
    group.add("OUTPUT_HTML", "the report")
    for name, label in (("OIL", "oil per area"), ("GAS", "gas per area"), ("TOP", "the top"), ("PAY", "net pay")):
        group.add(f"OUTPUT_{name}", f"the map of {label}")
    group.add("OUTPUT_FLUIDS", "the map of gas, gas over oil, oil and water")


def _demo(parser: ArgumentParser) -> None:
    tip = "where the table, maps and report go (default: %(default)s)"
    parser.add_argument("--output-folder", default="krigwell-demo", help=tip)


def build_parser(kind: type[ArgumentParser] = ArgumentParser) -> ArgumentParser:
    parser = kind(
        "krigwell",
        description="Kriged maps, and oil and gas in place, from a table of wells.",
        epilog="Start with 'krigwell demo'. 'krigwell COMMAND --help' lists a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"krigwell {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, declare, purpose, example in (
        ("krige", _krige, "Map a column by ordinary or block kriging.", "wells.csv --field top --output top.tif"),
        (
            "hip",
            _hip,
            "Give the oil and gas in place, by zone and lease.",
            "wells.csv --boundary outline.geojson --top-field top --base-field base --porosity-field porosity "
            "--saturation-field sw --owc 1580 --bo 1.25",
        ),
        ("demo", _demo, "Run hip on the sample field, whose true volumes are known.", "--output-folder first-run"),
    ):
        command = commands.add_parser(
            name,
            usage=f"krigwell {name} {'' if name == 'demo' else 'INPUT '}[options]",
            help=purpose,
            description=purpose,
            epilog=f"Example: krigwell {name} {example}",
            allow_abbrev=False,  # or a new option could break a script that shortens an old one
        )
        declare(command)
        command.add_argument("--json", action="store_true", help="print the results as JSON")
        command.add_argument("--quiet", action="store_true", help="log only warnings, and draw no progress bar")
        command.add_argument("--threads", type=int, help="how many to work on; if unset, one for each core")
        command.add_argument("--scheduler", help="work on the Dask cluster at this address, such as tcp://host:8786")
    return parser


def parse(argv: Sequence[str]) -> Namespace:
    words: list[str] = []
    for word in argv:
        # argparse takes -1e30 and -5,5,0,9 for options.
        if re.match(r"-[\d.]", word) and words and re.fullmatch(r"--[a-z-]+", words[-1]):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return build_parser().parse_args(words or ["--help"])
