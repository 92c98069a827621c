"""Fracture data and measures that use none of Krigwell's code, and the two published cases."""

import numpy as np
from osgeo import gdal, osr
from scipy.stats import ks_2samp

from .qgis_tools import TEMPORARY, delimited, layer, points, run, table

EAST, NORTH = 500_000.0, 6_000_000.0
# Table 1 of Nazari Ostad et al. (2017): dip direction, dip, κ and β.
PAPER_SETS = [(338.8, 60.0, 20.0, 5.0), (77.8, 40.4, 20.0, 10.0)]
PAPER_MODEL = "nugget(0.17) + hole(sill=0.1, range=30)"


def normals(azimuth, dip):
    """Upward unit normals, as (east, north, up)."""
    azimuth, dip = np.radians(np.asarray(azimuth, float)), np.radians(np.asarray(dip, float))
    return np.stack([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)], axis=-1)


def angles(vectors):
    east, north, up = (vectors * np.sign(vectors[:, 2:])).T
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(np.hypot(east, north), up))


def degrees_between(first, second):
    return np.degrees(np.arccos(np.minimum(np.abs(np.sum(first * second, axis=-1)), 1)))


def kent_normals(azimuth, dip, kappa, beta, count, random):
    """Kent draws with the major axis along strike, by plain rejection from the whole sphere."""
    mean, strike = normals(azimuth, dip), normals(azimuth - 90, 90)
    kept = np.empty((0, 3))
    while len(kept) < count:
        trial = random.normal(size=(min(200 * count, 300_000), 3))
        trial /= np.linalg.norm(trial, axis=1, keepdims=True)
        a, b, c = (trial @ np.array([mean, strike, np.cross(mean, strike)]).T).T
        kept = np.vstack([kept, trial[random.random(len(a)) < np.exp(kappa * (a - 1) + beta * (b * b - c * c))]])
    return kept[:count]


def planted(sets, shares, count, random, scatter=0.06):
    """The azimuth, dip and true set of picks from Kent sets and an even scatter."""
    truth = random.choice(len(sets) + 1, count, p=[scatter, *(1 - scatter) * np.array(shares) / sum(shares)])
    vectors = random.normal(size=(count, 3))
    for code, kent in enumerate(sets, 1):
        vectors[truth == code] = kent_normals(*kent, (truth == code).sum(), random)
    return *angles(vectors), truth


def rows(**columns):
    """A table without geometry."""
    return layer("None", [None] * len(next(iter(columns.values()))), None, **columns)


def coordinates(frame):
    """The (n, vertices, 3) coordinates of a table's geometries, with NaN for no Z."""
    return np.array([[(v.x(), v.y(), v.z()) for v in shape.vertices()] for shape in frame.geometry])


def paper_well(seed=1):
    """A stand-in for the paper's well, whose picks are not published: its two sets, in beds 30 m thick."""
    random = np.random.default_rng(seed)
    depth = np.sort(random.uniform(2000, 2235, 500))
    sets = np.where(random.random(500) < 0.32 + 0.3 * np.sin(2 * np.pi * depth / 60), 1, 2)
    vectors = np.empty((500, 3))
    for code, kent in enumerate(PAPER_SETS, 1):
        vectors[sets == code] = kent_normals(*kent, (sets == code).sum(), random)
    azimuth, dip = angles(vectors)
    return points([(EAST + 2.5, NORTH + 5)] * 500, depth=depth, azimuth=azimuth, dip=dip, set=sets)


def paper_case(folder, method, seed=1, **more):
    """Simulate the paper's section of 73 × 1 × 47 cells of 5 × 10 × 5 m, and count its intersections."""
    template = str(folder / "section.tif")
    file, crs = gdal.GetDriverByName("GTiff").Create(template, 73, 1), osr.SpatialReference()
    crs.ImportFromEPSG(32633)
    file.SetGeoTransform((EAST, 5, 0, NORTH + 10, 0, -10))
    file.SetProjection(crs.ExportToWkt())
    del file
    given = {"MODEL": PAPER_MODEL, "RANGE_RATIO": 6}
    if method == 1:
        given = {"KENT_TABLE": rows(**dict(zip(("azimuth", "dip", "kappa", "beta"), zip(*PAPER_SETS))))}
    levels = {"Z_FIELD": "depth", "Z_DIRECTION": 1, "Z_MIN": 2000, "Z_MAX": 2235, "Z_STEP": 5}
    settings = {"METHOD": method, "REALIZATIONS": 50, "SEED": seed, "DENSITY": 1, "LENGTH": 10, **given, **more}
    made = run("fractureorientations", INPUT=paper_well(), TEMPLATE=template, OUTPUT=TEMPORARY, **levels, **settings)
    levels = {"Z_MIN": -2235, "Z_MAX": -2000, "Z_STEP": 5}
    counts = folder / f"intersections{method}.tif"
    return made, run("fractureconnectivity", INPUT=made["OUTPUT"], TEMPLATE=template, OUTPUT=counts, **levels)


def grimsel_case(field_data, method, sets=0, seed=1):
    """The picks in sets, the simulated fractures, and their distances in azimuth, in dip and in proportions."""
    source = delimited(field_data / "fractures" / "grimsel_structures.csv", "x", "y", "EPSG:21781")
    found = run("fracturesets", INPUT=source, SETS=sets, SEED=seed, OUTPUT=TEMPORARY)["OUTPUT"]
    settings = {"Z_FIELD": "z", "CELL_SIZE": 3, "Z_STEP": 3, "DENSITY": 3, "METHOD": method, "SEED": seed}
    made = table(run("fractureorientations", INPUT=found, OUTPUT=TEMPORARY, **settings)["OUTPUT"])
    picks = table(found).query("set > 0")
    shares = [frame["set"].value_counts(normalize=True) for frame in (picks, made)]
    return (
        picks,
        made,
        {
            "azimuth": ks_2samp(picks.dip_azimuth, made.azimuth, "two-sided", "asymp").statistic,
            "dip": ks_2samp(picks.dip, made.dip, "two-sided", "asymp").statistic,
            "proportions": shares[0].sub(shares[1], fill_value=0).abs().max(),
        },
    )


def drilled(zones, direction, random):
    """What a straight hole cuts: the depth, azimuth, dip and set of each pick.

    `zones` are (top, base, [(dip direction, dip, P32) of each set]), along the hole. A plane is cut with a chance
    of the cosine between its normal and the hole.
    """
    found = []
    for top, base, sets in zones:
        for code, (azimuth, dip, p32) in enumerate(sets, 1):
            poles = normals(azimuth, dip) + random.normal(0, 0.06, (random.poisson(p32 * (base - top)), 3))
            poles /= np.linalg.norm(poles, axis=1, keepdims=True)
            poles = poles[random.random(len(poles)) < np.abs(poles @ direction)]
            found += zip(random.uniform(top, base, len(poles)), *angles(poles), [code] * len(poles))
    return dict(zip(("depth", "azimuth", "dip", "set"), map(np.array, zip(*sorted(found)))))
