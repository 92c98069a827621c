"""The oldest packages that Krigwell runs on, and what to tell a user whose Python lacks them."""

from __future__ import annotations

import importlib
import os
import re
import shlex
import sys
from dataclasses import dataclass, field
from pathlib import Path

from .errors import KrigwellError

# All but rasterio's are those of QGIS for macOS up to 3.42. A test holds pyproject.toml and docs/install.md to them.
MINIMUMS = {
    "numpy": "1.20",
    "scipy": "1.5",
    "pandas": "1.3",
    "shapely": "1.7",
    "pyproj": "3.2",
    "matplotlib": "3.3",
    "rasterio": "1.2",
}
OPTIONAL = {"lasio": "0.31"}  # each serves one format
_NEEDED = [name for name in MINIMUMS if name != "rasterio"]  # GDAL's own bindings can take its place


@dataclass(frozen=True)
class Host:
    """The running Python. Inside QGIS, `executable` is often QGIS itself."""

    platform: str = sys.platform
    executable: str = sys.executable
    prefix: str = sys.prefix
    flatpak: str = os.environ.get("FLATPAK_ID", "")
    is_qgis: bool = field(default_factory=lambda: "qgis.core" in sys.modules)

    def interpreter(self) -> str:
        program, prefix = Path(self.executable), Path(self.prefix)
        # A macOS app may have any name. Its `python` is a wrapper that sets the paths which `python3.x` lacks.
        apps = [path for path in (*program.parents, *prefix.parents) if path.suffix == ".app"]
        places = [app / "Contents/MacOS" / name for app in apps for name in ("python", "bin/python3")]
        places += [program] * program.name.lower().startswith("python")
        places += [prefix / name for name in ("python.exe", "bin/python{}.{}".format(*sys.version_info), "bin/python3")]
        return str(next((place for place in places if place.is_file()), "python3"))


def is_recent(name: str, version: str) -> bool:
    """Whether this version of a package will do.

    >>> is_recent("scipy", "1.10.0rc1"), is_recent("scipy", "1.4.1")
    (True, False)
    """
    least = (MINIMUMS | OPTIONAL)[name]
    found, needed = ([int(part) for part in re.findall(r"\d+", text)[:2]] for text in (version, least))
    return found >= needed


def _is_listed(name: str) -> bool:
    """Whether its installer recorded a version that will do."""
    from importlib import metadata

    return any(is_recent(name, found.version or "") for found in metadata.distributions(name=name))


def _fault(name: str) -> str | None:
    if name == "matplotlib" and name not in sys.modules and _is_listed(name):
        return None  # it is slow to import, and many runs draw nothing
    try:
        version = importlib.import_module(name).__version__
    except Exception as error:  # one built for another numpy raises all kinds
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == name
        return "is missing" if is_absent else f"does not load ({' '.join(str(error).split())[:200]})"
    return None if is_recent(name, version) else f"is {version}, and {MINIMUMS[name]} or later is needed"


def how_to_install(packages: list[str], host: Host, are_absent: bool = True) -> str:
    wanted = [f'"{name}>={(MINIMUMS | OPTIONAL)[name]}"' for name in packages]
    is_packaged = OPTIONAL.keys().isdisjoint(packages)  # by OSGeo4W and by Debian
    if Path(host.prefix, "conda-meta").is_dir():
        return f'In a terminal run: conda install --prefix "{host.prefix}" --channel conda-forge {" ".join(wanted)}'
    if host.is_qgis and "numpy" not in packages:  # GDAL's bindings are built on this one, so pip must not replace it
        wanted.append(f"numpy=={importlib.import_module('numpy').__version__}")
    install = f"install {'--user ' * host.is_qgis}{'--upgrade ' * (not are_absent)}{' '.join(wanted)}"
    system_names = " ".join(f"python3-{name}" for name in packages)
    if host.flatpak:
        return f"In a terminal run: flatpak run --command=pip3 {host.flatpak} {install}"
    if host.platform == "win32":
        shell = f"Add {system_names} in OSGeo4W Setup, or in" if is_packaged else "In"
        where = f"{shell} the OSGeo4W Shell" if host.is_qgis else "In a terminal"
        return f'{where} run: "{host.interpreter()}" -m pip {install}'
    command = f"{shlex.quote(host.interpreter())} -m pip {install}"
    if host.platform == "linux" and host.prefix == "/usr" and are_absent and is_packaged:
        return f"On Debian or Ubuntu run: sudo apt install {system_names}\nElsewhere run: {command}"
    return f"In a terminal run: {command}"


def require_packages() -> None:
    """Raise a `KrigwellError` that says what to install, if a package is missing, broken or too old."""
    if faults := {name: fault for name in _NEEDED if (fault := _fault(name))}:
        host, causes = Host(), "; ".join(f"{name} {fault}" for name, fault in faults.items())
        remedy = how_to_install(list(faults), host, set(faults.values()) == {"is missing"})
        place, restart = ("QGIS", "\nThen restart QGIS.") if host.is_qgis else ("Python", "")
        raise KrigwellError(f"Krigwell cannot run in this {place}: {causes}.\n{remedy}{restart}")
