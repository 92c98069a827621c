import pytest

from krigwell.core.reports.figures import new_figure, plain, png


@pytest.mark.parametrize("name", ["_upper", " _upper", "__", "_nolegend_", "$a$"])
def test_any_name_gets_its_entry_in_a_legend(name):
    figure = new_figure()
    axes = figure.add_subplot()
    lines = axes.plot([0, 1], label=plain(name))
    for legend in (axes.legend(), axes.legend(lines, [plain(name)])):
        assert [text.get_text().strip().replace("\\", "") for text in legend.get_texts()] == [name.strip()]
    assert png(figure).startswith(b"\x89PNG")
