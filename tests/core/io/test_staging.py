import os

import pytest

from krigwell.core.errors import OutputError
from krigwell.core.io.outputs import Outputs


def write(**paths):
    with Outputs(paths) as outputs:
        for name in paths:
            outputs.text(name, "new")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_if_one_file_cannot_be_replaced_all_come_back(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("earlier")
    replace = os.replace

    def locked(source, target):  # as Windows answers for a file that another program has open
        if source == tmp_path / "a":
            raise PermissionError(13, "In use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(OutputError, match="In use"):
        write(A=tmp_path / "a", B=tmp_path / "b")
    assert contents(tmp_path) == {"a": "earlier", "b": "earlier"}


def test_an_interrupt_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), Outputs({"A": tmp_path / "a"}) as outputs:
        outputs.text("A", "new")
        raise KeyboardInterrupt
    assert not contents(tmp_path)


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write(A=tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and contents(tmp_path) == {"link": "new", "real": "new"}


def test_destinations_that_cannot_work_are_refused_before_the_run(tmp_path):
    for paths, message in (
        ({"A": tmp_path / "a", "B": tmp_path / "a"}, "both named"),
        ({"A": tmp_path / "a", "B": tmp_path}, "is a folder"),
        ({"A": tmp_path / ("long" * 100)}, "Cannot write"),
    ):
        with pytest.raises(OutputError, match=message), Outputs(paths):
            pytest.fail("the run began")
    assert not contents(tmp_path)
