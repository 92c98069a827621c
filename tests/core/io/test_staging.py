import pytest

from krigwell.core.errors import OutputError
from krigwell.core.io.outputs import Outputs
from krigwell.core.io.sources import Source
from support.disks import locked_as_on_windows


def write(**paths):
    with Outputs(paths) as outputs:
        for name in paths:
            outputs.text(name, "new")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_file_that_is_open_is_refused_before_the_run(tmp_path, monkeypatch):
    for name in ("a.shp", "a.dbf"):
        (tmp_path / name).write_text("earlier")
    locked_as_on_windows(monkeypatch, tmp_path / "a.dbf")
    with pytest.raises(OutputError, match="a.dbf is open in QGIS"), Outputs({"A": tmp_path / "a.shp"}):
        pytest.fail("the run began")
    assert contents(tmp_path) == {"a.shp": "earlier", "a.dbf": "earlier"}


def test_a_result_whose_file_is_opened_during_the_run_is_kept_beside_it(tmp_path, monkeypatch, job):
    earlier = dict.fromkeys(("a.1.shp", "a.1.dbf", "a.1.prj", "a.1_NEW.prj"), "earlier")
    for name in (*earlier, "b"):
        (tmp_path / name).write_text("earlier")
    with Outputs({"A": tmp_path / "a.1.shp", "B": tmp_path / "b"}, job=job) as outputs:
        locked_as_on_windows(monkeypatch, tmp_path / "a.1.shp")
        outputs.text("B", "new")
        with outputs.file("A") as path:
            path.write_text("new")
            path.with_suffix(".dbf").write_text("new")
    assert contents(tmp_path) == earlier | dict.fromkeys(("a.1_new2.shp", "a.1_new2.dbf", "b"), "new")
    assert outputs.written == {"A": str(tmp_path / "a.1_new2.shp"), "B": str(tmp_path / "b")}
    assert "in use" in job.warnings[0] and outputs.written["A"] in job.warnings[0]


def test_a_result_that_cannot_be_moved_at_all_stays_where_it_was_written(tmp_path, monkeypatch, job):
    with Outputs({"A": tmp_path / "a"}, job=job) as outputs, outputs.file("A") as path:
        path.write_text("new")
        locked_as_on_windows(monkeypatch, path)
    assert outputs.written == {"A": str(path)} and path.read_text() == "new" and str(path) in job.warnings[0]


def test_a_sidecar_that_nobody_foresaw_spares_an_input(tmp_path):
    (tmp_path / "a.odd").write_text("input")
    outputs = Outputs({"A": tmp_path / "a.txt"}, sources=[Source("INPUT", str(tmp_path / "a.odd"))])
    with outputs, outputs.file("A") as path:
        path.write_text("new")
        path.with_suffix(".odd").write_text("new")
    assert contents(tmp_path) == {"a.odd": "input", "a_new.txt": "new", "a_new.odd": "new"}


def test_the_hidden_folder_has_the_rights_of_any_new_folder(tmp_path):
    """Windows gives a folder of mode 700 a private access list, which its files keep when they are moved."""
    (tmp_path / "plain").mkdir()
    with Outputs({"A": tmp_path / "a"}) as outputs, outputs.file("A") as path:
        assert {folder.stat().st_mode for folder in list(path.parents)[:2]} == {(tmp_path / "plain").stat().st_mode}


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


def test_stale_sidecars_go_unless_another_output_wrote_them(tmp_path):
    for name in ("a.prj", "a.qix", "a.asc.aux.xml", "a.txt"):
        (tmp_path / name).write_text("earlier")
    with Outputs({"A": tmp_path / "a.asc", "B": tmp_path / "a.shp"}) as outputs, outputs.file("A") as path:
        path.with_suffix(".prj").write_text("new")
        outputs.text("A", "new")
        outputs.text("B", "new")
    assert contents(tmp_path) == {"a.asc": "new", "a.prj": "new", "a.shp": "new", "a.txt": "earlier"}
