"""Runs the checks of `inside/` in the real QGIS window, under Xvfb."""

from pathlib import Path

from support.desktop import run_in_desktop


def test_in_the_desktop(tmp_path):
    words = ["-q", "-p", "no:cacheprovider", "-o", "python_files=check_*.py", str(Path(__file__).with_name("inside"))]
    done = run_in_desktop(tmp_path, "pytest", f"main({words!r})")
    print(done.stdout)
    assert done.returncode == 0 and " passed" in done.stdout
