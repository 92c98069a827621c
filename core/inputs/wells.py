"""From a raw table of points to samples in the working CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy.spatial import cKDTree

from .. import limits
from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from ..execution import Job
from ..spatial.crs import Frame, Vertical
from ..spatial.projection import choose_frame
from ..spatial.samples import Groups, Samples
from ..wording import counted, listed, number
from .fractions import as_fractions
from .labels import class_labels, is_number, labels, named_field, row_names
from .line_samples import sample_lines, vertices_of
from .merging import mode_by_place, places
from .number_columns import parse_numbers, read_numbers
from .sentinels import find_sentinels
from .tables import PointTable

_NO_CATEGORY = ("", "null", "nan", "n/a", "#n/a")
_STRAY_SPANS = 20
Z_VALUE = "Z"  # the column that the geometry's Z becomes


@dataclass(frozen=True)
class WellOptions:
    """`z_unit` is "m", "ft", or None for the CRS's unit. A z field or the geometry's Z makes the analysis 3D.

    `on_globe` says that the tool can work on chords, if the wells spread beyond a hemisphere.
    With `along_lines` lines are sampled, and else skipped. `value_from_z` adds the column `Z_VALUE`.
    """

    nodata: float | None = None
    target_crs: CRS | None = None
    z_field: str | None = None
    z_from_geometry: bool = False
    z_is_depth: bool = False
    z_unit: str | None = None
    on_globe: bool = False
    group_field: str | None = None
    error_field: str | None = None
    error_of: str | None = None  # the field that has those errors; None for any
    along_lines: bool = False
    value_from_z: bool = False

    def fields_with(self, others: Sequence[str | None]) -> list[str]:
        """All the fields to read from the layer."""
        wanted = filter(None, [*others, self.z_field, self.group_field, self.error_field])
        return [name for name in wanted if not (self.value_from_z and name == Z_VALUE)]


@dataclass(frozen=True, eq=False)
class Wells:
    """The rows of a table that have a position. `columns` keeps the table's index of feature numbers.

    If they are `on_lines`, a feature has a row for each sample along it.
    """

    coords: Floats
    names: Texts
    columns: pd.DataFrame
    frame: Frame
    vertical: Vertical | None = None
    nodata: float | None = None
    source_crs: CRS | None = None
    groups: Groups | None = None
    error_field: str | None = None
    on_lines: bool = False
    error_of: str | None = None

    @classmethod
    def locate(cls, table: PointTable, options: WellOptions, job: Job, frame: Frame | None = None) -> Wells:
        """Place the rows in `frame`, or in a working CRS that is chosen for them."""
        if not len(table.xyz):
            raise InputError(f"There are no features in {table.source}. Check the layer, its filter and its selection.")
        job.check()
        names = row_names(table)
        job.check()
        is_3d, source_crs, lines = bool(options.z_field or options.z_from_geometry), table.crs, None
        on_globe = options.on_globe and not is_3d
        if options.along_lines and len(vertices := vertices_of(table)):
            frame = frame or choose_frame(vertices, table.crs, options.target_crs, job, table.source, on_globe)
            has_heights = options.z_from_geometry and not options.z_field
            uses_z = has_heights or options.value_from_z
            table, rows, lines = sample_lines(table, frame, job, uses_z, has_heights, options.nodata)
            names = names[rows]
        if options.value_from_z:
            table = _with_z_value(table, options, job)
        placed = np.isfinite(table.xyz[:, :2]).all(axis=1) & (np.abs(table.xyz[:, :2]) < 1e12).all(axis=1)
        if not placed.any():
            raise InputError(
                f"No feature of {table.source} has a position. Choose a layer of points, or make one from a text "
                "file with importgslib."
            )
        if not placed.all():
            job.warn(f"Skipped {counted(int((~placed).sum()), 'row')} without a position: {listed(names[~placed])}.")
        xyz, names, columns = table.xyz[placed], names[placed], table.columns[placed]
        if frame is None:
            strays = _strays(xyz[:, :2], table.crs, names, job)
            frame = choose_frame(xyz[:, :2], table.crs, options.target_crs, job, table.source, on_globe, strays)
        job.check()
        xy = frame.project(xyz[:, :2], table.crs, table.source)
        job.check()
        wells = cls(xy, names, columns, frame, None, options.nodata, source_crs, on_lines=lines is not None)
        if lines is None or options.group_field:
            groups = wells._groups(table, options.group_field, is_3d, job)
        else:  # a lone line cannot be left out
            groups = Groups(lines[placed], "their geometry", "line") if np.ptp(lines[placed]) else None
        wells = replace(wells, groups=groups, error_field=options.error_field, error_of=options.error_of)
        if not is_3d:
            return wells
        z = wells.numbers(options.z_field, job) if options.z_field else xyz[:, 2]
        known = np.isfinite(z)
        if not known.any():
            raise InputError(f"The points of {table.source} have no Z. Choose a Z_FIELD, or work in 2D.")
        if not options.z_field and not known.all():
            job.warn(f"Skipped {counted(int((~known).sum()), 'row')} without a Z: {listed(names[~known])}.")
        vertical = Vertical.of(frame, options.z_is_depth, options.z_unit)
        job.info(
            f"The analysis is 3D, with z read as {'depth' if vertical.is_depth else 'elevation'} in {vertical.unit}."
        )
        return replace(wells, coords=np.column_stack([xy, z * vertical.factor]), vertical=vertical).take(known)

    def _groups(self, table: PointTable, field: str | None, is_3d: bool, job: Job) -> Groups | None:
        """The groups that a field gives. Without one, a guess from names or features that repeat."""
        if field:
            texts = labels(self.column(field))
            codes, is_blank = pd.factorize(texts)[0], texts == ""
            if is_blank.any():
                job.warn(f"'{field}' is empty in {counted(int(is_blank.sum()), 'row')}, so each is a group of its own.")
            codes = np.where(is_blank, len(codes) + np.arange(len(codes)), codes)
            return Groups(codes, f"GROUP_FIELD '{field}'", "well" if is_3d else "group")
        field = table.name_field or named_field(list(self.columns))
        for basis, keys in (
            (f"the field '{field}'" if field else "their names", self.names),
            ("their features", self.columns.index),
        ):
            codes, distinct = pd.factorize(keys)
            if 1 < len(distinct) < len(codes):
                return Groups(codes, basis, is_guess=True)
        return None

    def __len__(self) -> int:
        return len(self.coords)

    @property
    def points(self) -> Floats:
        return self.frame.measured(self.coords)

    def take(self, which: Bools | Ints) -> Wells:
        groups, columns = self.groups and self.groups.take(which), self.columns.iloc[which]
        return replace(self, coords=self.coords[which], names=self.names[which], columns=columns, groups=groups)

    def column(self, field: str) -> pd.Series:
        if field not in self.columns:
            raise InputError(f"There is no field '{field}'. Choose one of: {listed(self.columns.columns, 30)}.")
        return self.columns[field]

    def numbers(self, field: str, job: Job) -> Floats:
        """A number for each row, with NaN where it is missing."""
        values = read_numbers(self.column(field), self.names, job, self.nodata)
        _require_some(values, field)
        return values

    def fractions(self, field: str, job: Job) -> Floats:
        """As `numbers`, for a quantity from 0 to 1 that may be given in percent."""
        return as_fractions(self.numbers(field, job), self.names, field, job)

    def samples(self, field: str, job: Job, values: Floats | None = None) -> Samples:
        """The numbers of a field, or `values` in its name, with coincident wells merged and wild values named."""
        values = self.numbers(field, job) if values is None else values
        job.check()
        self.warn_of_wild(field, values, job)
        return self._merged(field, values, job, categorical=False)

    def categories(self, field: str, job: Job, merge: bool = True) -> tuple[Samples, dict[int, str]]:
        """Samples of integer codes, and the name of each code. Text classes are numbered from 1 in sorted order."""
        texts = class_labels(self.column(field), job)
        distinct = sorted(text for text in set(texts) if text.lower() not in _NO_CATEGORY)
        if all(map(is_number, distinct)):
            codes = self.numbers(field, job)
            found = np.unique(codes[np.isfinite(codes)])
            if (found % 1).any() or np.abs(found).max() >= 2**31:
                raise InputError(
                    f"'{field}' holds values such as {number(found[np.argmax(found % 1)])}, so it is continuous, not "
                    "categories. Give CUTOFFS, or choose a field of whole-number codes or class names."
                )
            classes = {int(code): str(int(code)) for code in found}
        else:
            classes = dict(enumerate(distinct, 1))
            codes = pd.Series(texts).map({name: code for code, name in classes.items()}).to_numpy(dtype=float)
            if np.isnan(codes).any():
                job.info(f"Skipped {counted(int(np.isnan(codes).sum()), 'well')} with no class in '{field}'.")
            job.info(
                f"The classes of '{field}' are {listed((f'{code} = {name}' for code, name in classes.items()), 30)}."
            )
        remedy = f"If '{field}' is continuous, give CUTOFFS. Otherwise group its classes."
        limits.require_within(len(classes), limits.MAX_CLASSES, "categories", remedy)
        if merge:
            return self._merged(field, codes, job, categorical=True), classes
        return self._known(field, codes), classes

    def sample_of_each_row(self, samples: Samples, known: Bools) -> Ints:
        """Which of these wells' `samples` each row went into; -1 where its value was not `known`."""
        return np.where(known, cKDTree(samples.coords).query(self.points)[1], -1)

    def warn_of_wild(self, field: str, values: Floats, job: Job) -> None:
        """Name values that lie beyond the bulk of the others by five times its spread."""
        ordered = np.sort(values[np.isfinite(values)])
        trim = max(1, len(ordered) // 20)
        if len(ordered) < 7 or ordered[trim] == ordered[-1 - trim]:
            return
        low, high = ordered[trim], ordered[-1 - trim]
        wild = np.flatnonzero((values < low - 5 * (high - low)) | (values > high + 5 * (high - low)))
        if len(wild):
            wells = listed(f"{self.names[row]} ({values[row]:g})" for row in wild)
            job.warn(f"'{field}' is mostly {low:g} to {high:g}, but not at {wells}. Such values are kept: check them.")

    def _known(self, field: str, values: Floats) -> Samples:
        globe = self.frame if self.frame.is_global else None
        return Samples(self.points, values, self.names, field, globe, groups=self.groups).take(np.isfinite(values))

    def _merged(self, field: str, values: Floats, job: Job, categorical: bool) -> Samples:
        _require_some(values, field)
        samples = self._known(field, values)
        if self.error_field and self.error_of in (None, field) and not categorical:
            samples = replace(samples, errors=self._errors(self.error_field, np.isfinite(values), job))
        place = places(samples.coords, self.frame.metres_per_unit, job)
        counts = np.bincount(place)
        if len(counts) == len(samples):
            return samples
        pooled, shared = samples.pooled(place), np.flatnonzero(counts > 1)
        job.check()
        if self.on_lines:  # they meet and cross by nature
            shared = np.unique(place[samples.values != pooled.values[place]])
        if not len(shared):
            return pooled
        groups = (" + ".join(dict.fromkeys(samples.names_of(place == group)[:4])) for group in shared[:10])
        job.warn(
            f"Wells at one place were merged into {'the most frequent' if categorical else 'the mean'} '{field}', at "
            f"{counted(len(shared), 'place')}: {'; '.join(groups)}{'; and more' if len(shared) > 10 else ''}."
        )
        return pooled.with_values(mode_by_place(samples.values, place)) if categorical else pooled

    def _errors(self, field: str, used: Bools, job: Job) -> Floats:
        errors = parse_numbers(self.column(field)[used], self.names[used], job)[0]
        errors[find_sentinels(errors, f"Field '{field}'", job, self.nodata)] = np.nan
        if (is_bad := (errors < 0) | (errors > 1e100)).any():
            rows = listed(f"{name} ({error:g})" for name, error in zip(self.names[used][is_bad], errors[is_bad]))
            raise InputError(f"ERROR_FIELD '{field}' holds no standard error at {rows}. Give 0 or more, or NODATA.")
        errors = np.nan_to_num(errors)
        job.info(
            f"By '{field}', {counted(np.count_nonzero(errors), 'sample')} of {len(errors):,} have a standard error of "
            f"their own, up to {number(errors.max())}. Those with 0 or no value there are exact."
        )
        return errors


def _with_z_value(table: PointTable, options: WellOptions, job: Job) -> PointTable:
    z = table.xyz[:, 2]
    if options.z_field == Z_VALUE or (options.z_from_geometry and not options.z_field):
        raise InputError("Z cannot be both the value and a coordinate. Untick VALUE_FROM_Z, or work in 2D.")
    if not np.isfinite(z).any():
        raise InputError(
            f"VALUE_FROM_Z is set, but no geometry of {table.source} has a Z. Choose a field in its place."
        )
    if not np.nan_to_num(z).any():
        job.warn(f"Z is 0 throughout {table.source}, as in a flat drawing. If a field holds the values, choose that.")
    job.info("The values are the Z of the geometry, in its own unit and direction.")
    return replace(table, columns=table.columns.assign(**{Z_VALUE: z}))


def _strays(xy: Floats, crs: CRS | None, names: Texts, job: Job) -> Ints:
    """Name wells far from all the rest: at (0, 0) for want of a position, with x and y swapped, or short of a digit."""
    if len(xy) < 7:
        return np.zeros(0, dtype=int)
    near = xy
    if crs is not None and crs.is_geographic:  # 179° and -179° are neighbours
        near = xy - [360, 0] * np.round((xy - np.sort(xy[:, 0])[len(xy) // 2]) / 360)
    sample = np.sort(near[:: 1 + len(xy) // 10_000], axis=0)
    trim = max(1, len(sample) // 10)
    low, high = sample[trim], sample[-1 - trim]
    reach = _STRAY_SPANS * (high - low).max() or np.inf
    strays = np.flatnonzero(((near < low - reach) | (near > high + reach)).any(axis=1))
    if len(strays):
        wells = listed(f"{names[row]} ({xy[row, 0]:.10g}, {xy[row, 1]:.10g})" for row in strays)
        job.warn(f"These wells lie far from all the others: {wells}. They are kept: check their coordinates.")
    return strays


def _require_some(values: Floats, field: str) -> None:
    if not np.isfinite(values).any():
        raise InputError(f"No well has a usable value in '{field}'. Choose another field, or fill this one in.")
