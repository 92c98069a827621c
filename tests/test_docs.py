"""The manual matches the product, and the product keeps its promises."""

import re
import runpy

import pytest

from krigwell.core import limits
from krigwell.processing_provider.compat import OPTIONAL
from support.every_tool import IDS, PROMISED, algorithm, interface
from support.qgis_tools import ROOT, start_qgis

PAGES = [ROOT / "README.md", ROOT / "samples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tool_reference_is_current():
    made = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))["reference"]()
    assert (ROOT / "docs" / "tools.md").read_text(encoding="utf-8") == made, "run scripts/make_reference.py"


def test_every_promised_name_is_still_there():
    assert set(PROMISED.read_text(encoding="utf-8").splitlines()) - set(interface()) == set()


def test_a_saved_model_need_not_give_a_parameter_that_has_a_default():
    for tool in map(algorithm, IDS):
        needed = [item for item in tool.parameterDefinitions() if not item.flags() & OPTIONAL]
        assert [item.name() for item in needed if item.defaultValue() is not None] == [], tool.name()


def test_every_limit_is_stated():
    stated = re.findall(r"^\| `(MAX_\w+)` \| ([\d,]+) ", (ROOT / "docs" / "limits.md").read_text("utf-8"), re.MULTILINE)
    assert dict(stated) == {name: f"{value:,}" for name, value in vars(limits).items() if name.startswith("MAX_")}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.parent.name != "docs" or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    start_qgis()
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL):
        exec(example, names)
    assert names["volumes"]["OIL_SM3"] > 1e7 and (tmp_path / "top.tif").exists()
