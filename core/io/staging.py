"""Writing a run's files whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from ..errors import OutputError

# Files that describe an earlier output of the same name, and would misdescribe the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_SIBLINGS = {".shp": (".prj", ".qix", ".sbn", ".sbx", ".cpg"), ".asc": (".prj",), ".csv": (".csvt",)}
_PROBE_BYTES = 1 << 15


def cannot_write(path: Path | str, reason: object) -> OutputError:
    text = str(getattr(reason, "strerror", None) or reason).strip().split("\n")[0].rstrip(". ")
    return OutputError(
        f"Cannot write {path}: {text}. Check that the folder exists, is writable and has room, and that no other "
        "program has the file open. Any earlier file of that name is unchanged."
    )


def require_room(path: Path) -> None:
    """Raise `OSError` if a closed file could not grow. Many of GDAL's drivers say nothing when the disk fills up."""
    with path.open("r+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        try:
            for _ in range(2):  # the write that fills the disk is cut short, and only the next one fails
                file.write(bytes(_PROBE_BYTES))
        finally:
            file.truncate(size)


class Staging:
    """Files are written in a hidden folder beside their destination, and moved there together by `commit`."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def stage(self, destination: Path) -> Path:
        """Where to write `destination` for now. Whatever else is written in that folder moves with it."""
        destination = Path(os.path.realpath(destination))
        if destination in self._folders:
            raise OutputError(f"Two outputs are both named {destination}. Give each a file of its own.")
        try:
            if destination.exists() and not destination.is_file():
                raise cannot_write(destination, "it is a folder or a device, not a file")
            if destination.exists() and not os.access(destination, os.W_OK):
                raise cannot_write(destination, "it is read-only")
            folder = Path(tempfile.mkdtemp(prefix=".krigwell-", dir=destination.parent))
            self._folders[destination] = folder
            (folder / "new").mkdir()
        except OSError as error:
            raise cannot_write(destination, error) from error
        return folder / "new" / destination.name

    def commit(self) -> None:
        """Put every staged file in place. If one cannot be, the earlier files all come back."""
        moves: list[tuple[Path, Path]] = []
        for destination, folder in self._folders.items():
            written = sorted((folder / "new").iterdir())
            if not written:
                continue
            try:
                for file in filter(Path.is_file, written):
                    require_room(file)
            except OSError as error:
                raise cannot_write(destination, error) from error
            old = {destination.with_name(file.name) for file in written}
            old.update(destination.with_name(destination.name + ending) for ending in _STALE_ENDINGS)
            old.update(destination.with_suffix(end) for end in _STALE_SIBLINGS.get(destination.suffix.lower(), ()))
            moves = [(file, folder / f"old-{file.name}") for file in sorted(old) if file.is_file()] + moves
            moves += [(file, destination.with_name(file.name)) for file in written]
        moves = list(dict(moves).items())  # two outputs may share a sidecar
        for done, (source, target) in enumerate(moves):
            try:
                os.replace(source, target)
            except OSError as error:
                for earlier_source, earlier_target in reversed(moves[:done]):
                    os.replace(earlier_target, earlier_source)
                raise cannot_write(source if target.name.startswith("old-") else target, error) from error

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        self._folders.clear()
