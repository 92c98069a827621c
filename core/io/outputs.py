"""The outputs of one run, by name."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import OutputError
from ..execution import Job
from ..spatial.domain import Domain
from ..spatial.raster import Placement
from ..version import VERSION
from . import containers
from .destinations import Destination, settle
from .raster_writing import RasterWriter, integer_type
from .sources import Source, family, protect_files
from .staging import Stage, cannot_write, cause, require_room


class Outputs:
    """Destinations by parameter name, such as OUTPUT_ERROR. A name that is absent is not wanted.

    Entering checks that each can be written, and replaces none of the `sources`. The files appear when the context
    ends well, and none does otherwise. `written` then holds the name that opens each: a path, or a layer in one.
    """

    def __init__(
        self,
        destinations: Mapping[str, str | Path],
        algorithm: str = "",
        parameters: Mapping[str, Any] | None = None,
        sources: Sequence[Source] = (),
        job: Job | None = None,
    ) -> None:
        self._places = {
            name: Destination.parse(path, f"{name} of {algorithm or 'Krigwell'}") for name, path in destinations.items()
        }
        self.destinations = {name: place.path for name, place in self._places.items()}
        self.parameters = dict(parameters or {})
        self.written: dict[str, str] = {}
        self._algorithm, self._sources, self._job = algorithm, sources, job or Job()
        self._stages: dict[str, Stage] = {}
        self.tags: dict[str, str] = {}  # for every raster
        self.rasters: dict[str, RasterWriter] = {}
        self._writers: list[RasterWriter] = []  # those that are not finished

    def __enter__(self) -> Outputs:
        try:
            for name in sorted(self._places, key=lambda name: not self._places[name].is_named):
                with self._writing(name):
                    others = [self._places[other] for other in self._stages]
                    self._places[name] = settle(name, self._places[name], others, self._sources, self._job)
                    self._stages[name] = Stage(self.destinations[name], self._places[name].layer)
        except BaseException:
            self._discard()
            raise
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            self._discard()

    def _discard(self) -> None:
        for writer in self._writers:
            writer.abandon()
        while self._stages:
            self._stages.popitem()[1].discard()

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise cannot_write(self.destinations[name], error) from error

    def finish_rasters(self) -> None:
        while self._writers:
            self._writers[0].finish()
            self._writers.pop(0)

    def commit(self, may_cancel: bool = True) -> None:
        """Put in place what was written, once all of it is known to be whole. Leaving the context does this."""
        self.finish_rasters()
        made = [name for name in self._places if name in self._stages and self._stages[name].files()]
        for name in made:
            with self._writing(name):
                for file in filter(Path.is_file, self._stages[name].files()):
                    require_room(file)
                if self._places[name].layer and containers.tables(self._stages[name].path):
                    containers.describe(self._stages[name].path, self._places[name].description)
        fresh = {target for name in made for _, target in self._stages[name].moves()}  # outputs may share a sidecar
        copied, paths = self._copy_features(made, self._job if may_cancel else Job()), dict[str, Path]()
        for name in made:
            carrier = copied.get(name)
            is_there = name in copied and (carrier is None or paths[carrier] == self._places[carrier].path)
            paths[name] = self._places[name].path if is_there else self._deliver(name, fresh)
        for name, path in paths.items():
            self.written[name] = self._places[name].opened_as(path)
        self._discard()

    def _copy_features(self, made: list[str], job: Job) -> dict[str, str | None]:
        """Copy layers into the GeoPackages that they share, ahead of all else, since a cancel can still undo that.

        Returns those that are copied, each with the output whose new file holds it, or None if the file was there.
        One that fails is left to `_deliver`.
        """
        groups: dict[Path, dict[str, str | None]] = {}
        layered = [name for name in made if self._places[name].layer and containers.osgeo()]
        for name in layered:
            place, stage = self._places[name], self._stages[name]
            with suppress(OSError):
                key, tables = (place.layer or "").lower(), containers.tables(stage.destination)
                new, old = containers.tables(stage.path).get(key), tables.get(key)
                first = next(other for other in layered if self._stages[other].destination == stage.destination)
                if not new or new.is_raster or (old and (old.is_raster or not place.replaces_layer)):
                    continue
                if "gpkg_contents" in tables:
                    groups.setdefault(stage.destination, {})[name] = None
                elif first != name and containers.tables(self._stages[first].path):
                    groups.setdefault(self._stages[first].path, {})[name] = first
        ready, copied = [], dict[str, "str | None"]()
        with ExitStack() as pending:
            for package, group in groups.items():
                with suppress(OSError):
                    addition = pending.enter_context(closing(containers.Addition(package)))
                    for name in group:
                        addition.copy(self._stages[name].path, self._places[name].layer or "", job)
                    ready.append((addition, group))
            for addition, group in ready:
                with suppress(OSError):
                    addition.commit()
                    copied |= group
        return copied

    def _deliver(self, name: str, fresh: set[Path]) -> Path:
        """The file that holds an output in the end. A finished result is kept, even if its destination refuses it."""
        place, stage = self._places[name], self._stages[name]
        try:
            tables = containers.tables(stage.destination) if place.layer and not place.replaces_file else {}
            if place.layer and "gpkg_contents" in tables:
                if place.layer.lower() in tables and not place.replaces_layer:
                    raise OSError(f"a layer '{place.layer}' was added to it during the run")
                containers.add_layer(stage.path, stage.destination, place.layer)
            else:
                protect_files(self._sources, name, [target for _, target in stage.moves()])
                stage.replace([file for file in family(stage.destination) if file not in fresh])
        except (OSError, OutputError) as error:
            try:
                kept = stage.keep_beside()
            except OSError:
                kept = self._stages.pop(name).path
            self._job.warn(f"{name} could not be written to {place.path}: {cause(error)}. It is kept as {kept}.")
            return kept
        return place.path

    def need(self, *names: str) -> None:
        """Have these rasters written, for the run to read back. One that is not asked for is then thrown away."""
        for name in (name for name in names if not self.wants(name)):
            self.destinations[name] = Path(tempfile.gettempdir()) / f"{name.lower()}.tif"
            with self._writing(name):
                self._stages[name] = Stage(self.destinations[name])

    def wants(self, *names: str) -> bool:
        """Whether any of these outputs is asked for."""
        return any(name in self.destinations for name in names)

    @contextmanager
    def file(self, name: str) -> Iterator[Path]:
        """The path to write a wanted output to."""
        with self._writing(name):
            yield self._stages[name].path

    def text(self, name: str, text: str) -> None:
        with self.file(name) as path:
            path.write_text(text, encoding="utf-8", errors="replace")

    def raster(
        self,
        name: str,
        where: Domain | Placement,
        bands: Sequence[str],
        kind: str = "value",
        *,
        classes: Mapping[int, str] | None = None,
        is_noisy: bool = False,
        **tags: object,
    ) -> RasterWriter:
        """Start a wanted raster, with a band per description. With `classes` it holds their integer codes.

        `kind` says what the values are, for styling: value, error, depth, elevation, thickness, volume, probability,
        entropy, count, category or fluids. Each of `tags`, such as `model` or `seed`, is stored as KRIGWELL_MODEL
        and so on. A large raster that `is_noisy` is not compressed.
        """
        placement = Placement.of(where.grid, where.frame) if isinstance(where, Domain) else where
        tags = {
            "version": VERSION,
            "algorithm": self._algorithm,
            "parameters": json.dumps(self.parameters, default=str),
            "kind": kind,
            "classes": json.dumps({str(code): label for code, label in classes.items()}) if classes else None,
            **self.tags,
            **tags,
        }
        stored = {f"KRIGWELL_{key.upper()}": str(value) for key, value in tags.items() if value not in (None, "")}
        dtype = integer_type(list(classes)) if classes else "float32"
        writer = RasterWriter(
            self._stages[name].path, self.destinations[name], placement, bands, dtype, stored, is_noisy
        )
        writer.support = where.support if isinstance(where, Domain) else None
        self._writers.append(writer)
        self.rasters[name] = writer
        return writer
