"""Writing a file whole or not at all."""

from __future__ import annotations

import itertools
import os
import secrets
import shutil
from pathlib import Path

from ..errors import OutputError

_PROBE_BYTES = 1 << 15


def cause(reason: object) -> str:
    return str(getattr(reason, "strerror", None) or reason).strip().split("\n")[0].rstrip(". ")


def cannot_write(path: Path | str, reason: object) -> OutputError:
    return OutputError(
        f"Cannot write {path}: {cause(reason)}. Check that the folder exists, is writable and has room, and that no "
        "other program has the file open. Any earlier file of that name is unchanged."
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


class Stage:
    """A hidden folder beside a destination. Whatever is written next to `path` moves into place with it."""

    def __init__(self, destination: Path, stem: str | None = None) -> None:
        """`stem` names the file while it is here, and so names its layer."""
        self.destination = Path(os.path.realpath(destination))
        # Not mkdtemp: on Windows its folder is its owner's alone, and the files keep that when they leave it.
        self._folder = self.destination.with_name(f".krigwell-{secrets.token_hex(6)}")
        self._folder.mkdir()
        self.path = self._folder / "new" / f"{stem or self.destination.stem}{self.destination.suffix}"
        self.path.parent.mkdir()

    def files(self) -> list[Path]:
        return sorted(self.path.parent.iterdir())

    def moves(self, stem: str | None = None) -> list[tuple[Path, Path]]:
        """Each file, and its name in the destination's folder."""
        new, old = stem or self.destination.stem, self.path.stem
        return [(file, self.destination.with_name(file.name.replace(old, new, 1))) for file in self.files()]

    def replace(self, stale: list[Path]) -> None:
        """Put the files in place, and remove the `stale` ones, which would misdescribe them."""
        new = self.moves()
        old = sorted({*stale, *(target for _, target in new)})
        _move([(file, self._folder / f"old-{number}") for number, file in enumerate(old) if file.is_file()] + new)

    def keep_beside(self) -> Path:
        """Give the files a free name in the destination's folder, and return it."""
        stem, present = self.destination.stem, [f"{file.name.lower()}." for file in self._folder.parent.iterdir()]
        names = (f"{stem}_new{number if number > 1 else ''}" for number in itertools.count(1))
        free = next(name for name in names if not any(file.startswith(f"{name.lower()}.") for file in present))
        _move(self.moves(free))
        return self.destination.with_name(free + self.destination.suffix)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def _move(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or none."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            if source.exists():  # two spellings of a sidecar are one file on some disks
                os.replace(source, target)
                done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise
