import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import krigwell
from krigwell.core.requirements import MINIMUMS, Host, how_to_install

ROOT = Path(krigwell.__file__).resolve().parent


def test_the_minimums_are_those_of_the_package_and_the_manual():
    listed = re.search(r"\ndependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.DOTALL)[1]
    assert dict(re.findall(r'"(\w+)>=([\d.]+)"', listed)) == MINIMUMS
    manual = " ".join((ROOT / "docs/install.md").read_text(encoding="utf-8").split())
    assert [name for name, least in MINIMUMS.items() if not re.search(rf"{name} {least}\b", manual)] == []


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("scipy", "__version__ = '1.4.1'", "scipy is 1.4.1, and 1.5 or later is needed"),
        ("pandas", "raise ValueError('numpy.dtype size changed')", "pandas does not load (numpy.dtype size changed)"),
        ("shapely", "raise ModuleNotFoundError(name='shapely')", "shapely is missing"),
        ("numpy", "__version__ = '1.19.5'", "numpy is 1.19.5"),
    ],
)
def test_the_command_and_the_api_say_what_to_install(name, source, cause, tmp_path):
    (tmp_path / f"{name}.py").write_text(source)
    paths = os.pathsep.join([str(tmp_path), str(Path(krigwell.__file__).parents[1])])
    api = "import krigwell\ntry: krigwell.hip\nexcept krigwell.KrigwellError as error: raise SystemExit(error)"
    for words in (["-m", "krigwell.core.cli", "demo"], ["-c", api]):
        options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, *words], **options)
        assert done.returncode == 1 and cause in done.stderr and f'"{name}>={MINIMUMS[name]}"' in done.stderr
        assert "Traceback" not in done.stderr


OLD_APP, NEW_APP = "QGIS-LTR.app/Contents/MacOS", "My Apps/QGIS-final-4_0_1.app/Contents/MacOS"


@pytest.mark.parametrize(
    ("platform", "program", "prefix", "python"),
    [
        ("darwin", f"{OLD_APP}/QGIS", OLD_APP, f"{OLD_APP}/bin/python3"),
        ("darwin", f"{OLD_APP}/bin/qgis_process", OLD_APP, f"{OLD_APP}/bin/python3"),
        ("darwin", f"{NEW_APP}/QGIS", f"{NEW_APP}/../Frameworks", f"{NEW_APP}/python"),
        ("darwin", f"{NEW_APP}/python3.12", f"{NEW_APP}/../Frameworks", f"{NEW_APP}/python"),
        ("darwin", f"{NEW_APP}/qgis_process.app/Contents/MacOS/qgis_process", NEW_APP, f"{NEW_APP}/python"),
        ("win32", "QGIS 3.40/bin/qgis-ltr-bin.exe", "QGIS 3.40/apps/Python312", "QGIS 3.40/apps/Python312/python.exe"),
        ("linux", "opt/bin/qgis", "opt", "opt/bin/python3"),
    ],
)
def test_the_advice_names_the_python_of_the_running_qgis(platform, program, prefix, python, tmp_path):
    for path in (tmp_path / program, tmp_path / python):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    advice = how_to_install(["pandas"], Host(platform, str(tmp_path / program), str(tmp_path / prefix), "", True))
    quote = '"' if platform == "win32" else "'" * (" " in python)
    command = f'{quote}{tmp_path / python}{quote} -m pip install --user "pandas>=1.3" numpy=={np.__version__}'
    assert advice.endswith(f"run: {command}")


def test_a_package_manager_is_named_where_one_owns_the_python(tmp_path):
    (tmp_path / "conda-meta").mkdir()
    assert f'conda install --prefix "{tmp_path}"' in how_to_install(["scipy"], Host(prefix=str(tmp_path)))
    flatpak, debian = (Host("linux", "/usr/bin/qgis", "/usr", name, True) for name in ("org.qgis.qgis", ""))
    assert "flatpak run --command=pip3 org.qgis.qgis install --user" in how_to_install(["scipy"], flatpak)
    assert "sudo apt install python3-scipy" in how_to_install(["scipy"], debian)
    assert "apt" not in how_to_install(["scipy"], debian, are_absent=False)
