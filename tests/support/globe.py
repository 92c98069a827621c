"""Wells and outlines that span continents, and what geodesy and a textbook say of them."""

import numpy as np
from pyproj import Geod, Transformer
from shapely.geometry import box

from support.qgis_tools import points

DEGREES = "EPSG:4326"
MODEL = "nugget(0.1) + exponential(sill=4, range=9000000)"


def gamma(h):
    return np.where(h > 1e-3, 0.1 + 4 * (1 - np.exp(-3 * h / 9e6)), 0)


def scatter(west, south, east, north, count=40, seed=0):
    """Longitudes and latitudes that are even by area."""
    x, z = (
        np.random.default_rng(seed)
        .uniform([west, np.sin(np.radians(south))], [east, np.sin(np.radians(north))], (count, 2))
        .T
    )
    return np.column_stack([x, np.degrees(np.arcsin(z))])


def wrapped(places):
    return np.column_stack([(np.asarray(places)[:, 0] + 180) % 360 - 180, np.asarray(places)[:, 1]])


def moved(xy, target, source=DEGREES):
    return np.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*np.transpose(xy)))


def geocentric(places):
    lon, lat = np.transpose(places)
    return np.column_stack(Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True).transform(lon, lat, 0 * lon))


def field(places):
    x, y, z = geocentric(places).T / 6.4e6
    return 20 + 5 * x + 3 * np.sin(3 * y) + 4 * z * z


def wells(places, crs=DEGREES):
    """With a smooth `z`, and a `top` and a thickness `h` that are constant."""
    xy = places if crs == DEGREES else moved(places, crs)
    return points(xy, crs, z=field(places), top=[1000.0] * len(places), h=[10.0] * len(places))


def box_area(west, south, east, north):
    """The closed form for the ellipsoid between two meridians and two parallels."""
    geod, sines = Geod(ellps="WGS84"), np.sin(np.radians([south, north]))
    zones = sines / (1 - geod.es * sines**2) + np.arctanh(geod.es**0.5 * sines) / geod.es**0.5
    return np.radians(east - west) * geod.b**2 / 2 * np.diff(zones)[0]


def drawn_box(west, south, east, north, wrap=False):
    """Four corners. With `wrap`, longitudes past 180 are written as negative ones."""
    return box(west, south, east - 360 * (wrap and east > 180), north)


def chords(a, b):
    return np.linalg.norm(geocentric(a)[:, None] - geocentric(b), axis=2)


def textbook_kriging(places, values, targets):
    """Ordinary kriging with MODEL: the estimates, and their standard deviations."""
    count = len(places)
    matrix, sides = np.ones((count + 1, count + 1)), np.ones((count + 1, len(targets)))
    matrix[:count, :count], matrix[count, count] = gamma(chords(places, places)), 0
    sides[:count] = gamma(chords(places, targets))
    weights = np.linalg.solve(matrix, sides)
    return values @ weights[:count], np.sqrt(np.maximum((weights * sides).sum(axis=0), 0))
