"""One small field, and the parameters with which every tool runs on it. It needs no QGIS."""

import json
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point, box, mapping

from krigwell import Raster
from krigwell.core.tools import tool

from .las_files import las_text

EAST, NORTH, UTM = 500_000.0, 5_000_000.0, "EPSG:32633"


def good_wells(count=36):
    random = np.random.default_rng(3)
    x, y = random.uniform(50, 950, (2, count))
    top = 1000 + ((x - 500) ** 2 + (y - 450) ** 2) / 8000
    return pd.DataFrame(
        {
            "x": EAST + x,
            "y": NORTH + y,
            "top": top,
            "base": top + 15 + x / 200,
            "facies": 1.0 * (x + random.normal(0, 150, count) > 500),
            "azimuth": np.where(np.arange(count) % 2, 80, 200) + random.normal(0, 6, count),
            "dip": 60 + random.normal(0, 5, count),
            "length": 200.0,
        }
    )


def good_surface(side=20):
    y, x = (np.indices((side, side))[:, ::-1] + 0.5) * 1000 / side
    return 1000 + ((x - 500) ** 2 + (y - 450) ** 2) / 8000


@dataclass
class SmallField:
    """`wells` feeds the layers and the text files, and `surface` the rasters."""

    wells: pd.DataFrame = field(default_factory=good_wells)
    surface: np.ndarray = field(default_factory=good_surface)
    outline: object = field(default_factory=lambda: box(EAST, NORTH, EAST + 1000, NORTH + 1000))
    crs: str = UTM
    cell_size: float = 50

    def traces(self):
        """A line through each well that has an azimuth."""
        wells = self.wells.dropna()
        turns = np.radians(wells["azimuth"].to_numpy())
        xy, half = wells[["x", "y"]].to_numpy(), 100 * np.column_stack([np.sin(turns), np.cos(turns)])
        return [LineString(ends) for ends in zip(xy - half, xy + half)]

    def objects(self, name, folder):
        """All that a tool needs but its destinations, as Python objects. The importers' files go in `folder`."""
        folder.mkdir(exist_ok=True)
        xy = self.wells[["x", "y"]].to_numpy()
        layer, area, cell = self.wells, self.outline, 1000 / len(self.surface)
        raster = Raster(self.surface, (EAST, cell, 0, NORTH + 1000, 0, -cell), self.crs)
        image = np.where(np.isnan(self.surface), np.nan, self.surface > 1015)
        self.wells.to_csv(folder / "wells.csv", index=False)
        ring = self.wells.iloc[np.argsort(np.angle((xy - [EAST + 500, NORTH + 500]) @ [1, 1j]))]
        ring[["x", "y"]].where(ring["top"].notna()).to_csv(folder / "ring.csv", index=False)
        np.savetxt(folder / "matrix.txt", self.surface if len(xy) else [])
        heads = self.wells[["x", "y"]].assign(well=[f"W{row}" for row in range(len(xy))], kb=20.0)
        heads.to_csv(folder / "heads.csv", index=False)
        ends = heads[["well"]].assign(
            md=self.wells["base"] + 90, inc=self.wells["dip"] / 9, azimuth=self.wells["azimuth"]
        )
        pd.concat([ends, ends.assign(md=0.0, inc=0 * ends["inc"])]).sort_values("md").to_csv(folder / "surveys.csv")
        picks = [heads.assign(horizon=side, tvdss=self.wells[side]) for side in ("top", "base")]
        pd.concat(picks).to_csv(folder / "picks.csv", index=False)
        self.wells.assign(tvdss=self.wells["top"], sw=self.wells["dip"] / 200).to_csv(folder / "samples.csv")
        (folder / "logs").mkdir(exist_ok=True)
        if len(xy):
            log = las_text("W0", self.wells["top"].sort_values(), {"GR.API": self.wells["dip"]})
            (folder / "logs/W0.las").write_text(log)
        offered = {
            **{"INPUT": layer, "FIELD": "top", "TARGETS": layer, "WELLS": layer, "POLYGONS": area, "BOUNDARY": area},
            **{"TOP_FIELD": "top", "BASE_FIELD": "base", "TOP": raster, "SURFACES": raster, "CONSTANT_THICKNESS": 15},
            **{"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "OWC": 1030},
            **{"AZIMUTH_FIELD": "azimuth", "DIP_FIELD": "dip", "LENGTH_FIELD": "length"},
            **{"CELL_SIZE": self.cell_size, "CRS": self.crs, "REALIZATIONS": 4, "SEED": 1},
        }
        own = {
            "cokriging": {"SECONDARY_FIELD": "base"},
            "crossvariogram": {"SECONDARY_FIELD": "base"},
            "directsampling": {
                "FIELD": "facies",
                "TRAINING_IMAGE": Raster(image, (0, 50, 0, 1000, 0, -50)),
            },
            "exportgrid": {"INPUT": raster},
            "fitsaturationheight": {"INPUT": folder / "samples.csv", "FWL": 1050},
            "importgrid": {"INPUT": folder / "matrix.txt"},
            "importgslib": {"INPUT": folder / "wells.csv"},
            "importlas": {"INPUT": folder / "logs"},
            "importpolygon": {"INPUT": folder / "ring.csv"},
            "indicatorkriging": {"FIELD": "facies"},
            "indicatorsimulation": {"FIELD": "facies"},
            "infill": {"INPUT": raster, "DRAINAGE_RADIUS": 60},
            "tracenetwork": {"INPUT": self.traces()},
            "wellpaths": {"INPUT": folder / "surveys.csv", "HEADS": folder / "heads.csv"},
            "zonewells": {"INPUT": folder / "picks.csv"},
        }
        taken = {key: value for key, value in offered.items() if key in tool(name).parameters}
        return taken | own.get(name, {})

    def files(self, name, folder):
        """The same, with each layer as GeoJSON and each raster as GeoTIFF."""
        given = self.objects(name, folder)
        for key, value in given.items():
            if isinstance(value, Raster):
                value.save(path := folder / f"{key}.tif")
                given[key] = path
            elif value is self.wells or value is self.outline or isinstance(value, list):
                if value is self.wells:
                    pairs = [(row, Point(row["x"], row["y"])) for row in value.to_dict("records")]
                else:
                    pairs = [({}, shape) for shape in (value if isinstance(value, list) else [value])]
                features = [{"type": "Feature", "properties": row, "geometry": mapping(shape)} for row, shape in pairs]
                crs = {"type": "name", "properties": {"name": self.crs}}
                given[key] = folder / f"{key}.geojson"
                given[key].write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
        return given
