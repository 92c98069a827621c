"""Each way to install runs the main job on its own copy of the samples, away from the checkout."""

import configparser
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path, PurePosixPath

import pandas as pd
import pytest

import krigwell
from krigwell.core.tools import IDS
from support.las_files import las_text

ROOT = Path(krigwell.__file__).resolve().parent
TRUTH = json.loads((ROOT / "samples/anticline/truth.json").read_text())
PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, cwd, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "QGIS_", "PYTHONP"))}
    environment = {**inherited, **{name: str(value) for name, value in variables.items()}}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def package(folder, *options):
    done = call(sys.executable, ROOT / "scripts/package", "--output-folder", folder, *options, cwd=folder)
    return Path(done.stdout.strip()), done.stderr


def entries(path):
    parser = configparser.ConfigParser()
    with zipfile.ZipFile(path) as archive:
        parser.read_string(archive.read("krigwell/metadata.txt").decode())
    return parser["general"]


def check_volumes(folder):
    total = pd.read_csv(folder / "volumes.csv").iloc[-1]
    assert total["oil_sm3"] == pytest.approx(TRUTH["volumes"]["Total"]["oil_sm3"], rel=0.03)
    assert total["gas_sm3"] == pytest.approx(TRUTH["volumes"]["Total"]["gas_sm3"], rel=0.06)
    assert (folder / "oil.tif").stat().st_size > 10_000
    assert "<img" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project as a repository of its own, since a build writes into its source."""
    folder = tmp_path_factory.mktemp("source") / "any-name"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "*.egg-info"))
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "-A"], [*identity, "commit", "-q", "--no-verify", "-m", "Copy"]):
        call("git", *step, cwd=folder)
    return folder


def run_installed_command(requirement, folder):
    call(*PIP, "--target", folder / "site", requirement, cwd=folder)
    done = call(folder / "site/bin/krigwell", "demo", cwd=folder, PYTHONPATH=folder / "site")
    assert str(folder / "site/krigwell/samples") in done.stderr
    check_volumes(folder / "krigwell-demo")


def test_the_zip_follows_the_rules_of_the_plugin_repository(tmp_path):
    path, note = package(tmp_path)
    with zipfile.ZipFile(path) as archive:
        names = [PurePosixPath(name) for name in archive.namelist()]
    assert path.name == f"krigwell-{krigwell.__version__}.zip" and path.stat().st_size < 25e6
    assert {name.parts[0] for name in names} == {"krigwell"}
    assert {"metadata.txt", "__init__.py", "LICENSE", "resources.qrc"} <= {name.parts[1] for name in names}
    assert not [name for name in names if name.suffix == ".pyc" or "tests" in name.parts or "/." in str(name)]
    assert PurePosixPath("krigwell", entries(path)["icon"]) in names
    assert "email" not in entries(path) and "--email, --repository, --tracker, --homepage" in note


def test_the_zip_takes_its_contacts_from_options(tmp_path):
    contacts = {
        "email": "a@example.org",
        **dict.fromkeys(["repository", "tracker", "homepage"], "https://example.org/a%20b"),
    }
    path, note = package(tmp_path, *(f"--{name}={value}" for name, value in contacts.items()))
    assert {name: entries(path)[name] for name in contacts} == contacts and not note


def test_the_zip_runs_the_main_job_in_an_empty_profile(tmp_path):
    plugins = tmp_path / "profile/profiles/default/python/plugins"
    with zipfile.ZipFile(package(tmp_path)[0]) as archive:
        archive.extractall(plugins)
    program = shutil.which("qgis_process")
    program = shutil.which(f"{program}.bin") or program  # Debian 12's wrapper passes an unknown option
    variables = {
        "QGIS_CUSTOM_CONFIG_PATH": tmp_path / "profile",
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_RUNTIME_DIR": tmp_path,
        "PATH": f"{sys.base_prefix}/bin:{os.defpath}",  # a virtual environment would bring the checkout with it
    }
    sample = plugins / "krigwell/samples/anticline"
    parameters = {
        "INPUT": sample / "wells.geojson",
        "BOUNDARY": sample / "outline.geojson",
        "LEASES": sample / "leases.geojson",
        **{f"{name.upper()}_FIELD": name for name in ("top", "base", "porosity", "ntg", "zone")},
        "SATURATION_FIELD": "sw",
        **TRUTH["settings"],
        "OUTPUT_TABLE": tmp_path / "volumes.csv",
        "OUTPUT_OIL": tmp_path / "oil.tif",
        "OUTPUT_HTML": tmp_path / "report.html",
    }
    call(program, "plugins", "enable", "krigwell", cwd=tmp_path, **variables)
    words = [f"{name}={value}" for name, value in parameters.items()]
    call(program, "run", "krigwell:hip", "--", *words, cwd=tmp_path, **variables)
    check_volumes(tmp_path)


def test_the_zip_reads_las_where_lasio_is_not_installed(tmp_path):
    with zipfile.ZipFile(package(tmp_path)[0]) as archive:
        archive.extractall(tmp_path)
    assert "MIT" in (tmp_path / "krigwell/wheels/lasio-LICENSE.txt").read_text()
    (tmp_path / "a.las").write_text(las_text("A-1", [100, 101], {"GR.API": [40, 60]}))
    # This Python has lasio, so its folder is swapped for links to everything else in it.
    site = Path(importlib.util.find_spec("lasio").origin).parents[1]
    (tmp_path / "site").mkdir()
    for item in site.iterdir():
        if not item.name.startswith("lasio"):
            (tmp_path / "site" / item.name).symlink_to(item)
    script = (
        f"import sys; sys.path[sys.path.index({str(site)!r})] = {str(tmp_path / 'site')!r}; import krigwell;"
        "print(krigwell.importlas('a.las')['OUTPUT']['GR'].sum(), sys.modules['lasio'].__file__)"
    )
    assert call(sys.executable, "-c", script, cwd=tmp_path).stdout.startswith(
        f"100.0 {tmp_path}/krigwell/wheels/lasio-"
    )


def test_the_wheel_runs_the_main_job(source, tmp_path):
    # The wheel is built from the source archive, so both are known to be whole.
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source, cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("krigwell-*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = set(archive.namelist())
    assert {f"krigwell/{path.relative_to(source).as_posix()}" for path in source.glob("core/**/*.py")} <= shipped
    assert not [name for name in shipped if "/tests/" in name or name.endswith(".pyc")]
    run_installed_command(wheel, tmp_path)
    (tmp_path / "all").mkdir()
    shutil.copytree(ROOT / "tests/support", tmp_path / "support")
    call(sys.executable, "-m", "support.every_front_end", tmp_path / "all", cwd=tmp_path, PYTHONPATH=tmp_path / "site")
    assert sorted(path.parent.name for path in tmp_path.glob("all/*/command.json")) == list(IDS)


def test_a_git_url_runs_the_main_job(source, tmp_path):
    run_installed_command(f"git+{source.as_uri()}", tmp_path)
