"""The outputs of one run, by name."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..spatial.domain import Domain
from ..spatial.raster import Placement
from ..version import VERSION
from .raster_writing import RasterWriter, integer_type
from .staging import Staging, cannot_write


class Outputs:
    """Destinations by parameter name, such as OUTPUT_ERROR. A name that is absent is not wanted.

    Entering checks that each can be written. The files appear when the context ends well, and none does otherwise.
    """

    def __init__(
        self, destinations: Mapping[str, str | Path], algorithm: str = "", parameters: Mapping[str, Any] | None = None
    ) -> None:
        self.destinations = {name: Path(path) for name, path in destinations.items()}
        self.parameters = dict(parameters or {})
        self._algorithm = algorithm
        self._staging = Staging()
        self._staged: dict[str, Path] = {}
        self._writers: list[RasterWriter] = []

    def __enter__(self) -> Outputs:
        try:
            self._staged = {name: self._staging.stage(path) for name, path in self.destinations.items()}
        except BaseException:
            self._staging.discard()
            raise
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        try:
            if kind is None:
                self.finish_rasters()
                self._staging.commit()
        finally:
            for writer in self._writers:
                writer.abandon()
            self._staging.discard()

    def finish_rasters(self) -> None:
        while self._writers:
            self._writers[0].finish()
            self._writers.pop(0)

    def unwritten(self) -> list[str]:
        """The wanted outputs that the run had nothing for."""
        return [name for name, path in self._staged.items() if not any(path.parent.iterdir())]

    def wants(self, *names: str) -> bool:
        """Whether any of these outputs is asked for."""
        return any(name in self.destinations for name in names)

    @contextmanager
    def file(self, name: str) -> Iterator[Path]:
        """The path to write a wanted output to."""
        try:
            yield self._staged[name]
        except OSError as error:
            raise cannot_write(self.destinations[name], error) from error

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
        **tags: object,
    ) -> RasterWriter:
        """Start a wanted raster, with a band per description. With `classes` it holds their integer codes.

        `kind` says what the values are, for styling: value, error, depth, elevation, thickness, volume, probability,
        entropy, count, category or fluids. Each of `tags`, such as `model` or `seed`, is stored as KRIGWELL_MODEL
        and so on.
        """
        placement = Placement.of(where.grid, where.frame) if isinstance(where, Domain) else where
        tags = {
            "version": VERSION,
            "algorithm": self._algorithm,
            "parameters": json.dumps(self.parameters, default=str),
            "kind": kind,
            "classes": json.dumps({str(code): label for code, label in classes.items()}) if classes else None,
            **tags,
        }
        stored = {f"KRIGWELL_{key.upper()}": str(value) for key, value in tags.items() if value not in (None, "")}
        dtype = integer_type(list(classes)) if classes else "float32"
        writer = RasterWriter(self._staged[name], self.destinations[name], placement, bands, dtype, stored)
        self._writers.append(writer)
        return writer
