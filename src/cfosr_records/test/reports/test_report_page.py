"""The kit with which runs and studies write their pages."""

import re
import subprocess
import sys

import matplotlib as mpl
import pytest

from cfosr_allocator import InputError
from cfosr_records.reports import Badge, Bullets, Code, Headline, Note, Page, Section, Table
from cfosr_records.reports.charts import chart, legend
from cfosr_records.reports.strips import Axis, boxes
from report_cases import ODD_NAME, Parsed


def page_about(name):
    def draw(figure):
        axes = figure.subplots()
        axes.errorbar([0, 1], [1, 300], yerr=0.5, marker="o", label=name)
        axes.set(yscale="log", title=name)
        legend(figure)

    table = Table([name, "Verdict"], [[name, Badge(name, "good")]], caption=name)
    blocks = [name, table, Code(name), Bullets([name]), Note(name), chart(draw, name)]
    return Page(name, name, [Headline(name, name, name)], [Section(name, blocks)] * 4, [name])


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_name_stays_text_in_every_block():
    odd, plain = (Parsed(page_about(name).html()) for name in (ODD_NAME, "Plainname"))
    assert odd.tags == plain.tags
    assert odd.text.count(ODD_NAME) == plain.text.count("Plainname") > 40


def test_a_legend_keeps_a_name_that_starts_with_an_underscore():
    def draw(figure):
        for axes in figure.subplots(1, 2):
            axes.plot([0, 1], label="_spare")
            axes.plot([1, 0])
            axes.bar([0], [1], yerr=0.1)
        legend(figure)

    assert re.findall(r"_\w+", Parsed(chart(draw, "").svg).text) == ["_spare"]


def test_a_logarithmic_axis_has_plain_labels():
    text = Parsed(page_about("arm").html()).text
    assert "100" in text.split()
    assert "$" not in text


def test_a_page_has_the_same_bytes_whatever_matplotlib_is_set_to():
    first = page_about("arm").html()
    with mpl.rc_context({"lines.linestyle": ":", "text.usetex": True, "svg.fonttype": "path"}):
        settings = dict(mpl.rcParams.items())
        assert page_about("arm").html() == first
        assert dict(mpl.rcParams.items()) == settings


@pytest.mark.slow
def test_charts_do_without_pyplot():
    script = (
        "import sys; from cfosr_records.reports.charts import chart;"
        "chart(lambda figure: figure.subplots(), ''); print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_columns_of_numbers_are_told_from_columns_of_text():
    rows = [["1", "61.2 ± 0.4", "+3%", "spt", Badge("5")], ["2", "–", 7, "2", Badge("6")]]
    assert Table("abcde", rows).numeric == [False, True, True, False, False]


def test_a_row_must_fit_the_header():
    with pytest.raises(ValueError, match="does not fit"):
        Table(["a", "b"], [["only one"]])


def test_a_failure_leaves_the_older_page_whole(tmp_path, monkeypatch):
    path = tmp_path / "report.html"
    Page("older").write(path)
    monkeypatch.setattr(Page, "html", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Page("newer").write(path)
    assert "<h1>older</h1>" in path.read_text("utf-8")
    assert list(tmp_path.iterdir()) == [path]


def test_a_page_that_cannot_be_written_is_bad_input(tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match=r"report\.html: cannot be written"):
        Page("title").write(tmp_path / "report.html")


def test_a_file_name_that_is_not_utf8_can_be_shown(tmp_path):
    Page(b"flow\xff.csv".decode(errors="surrogateescape")).write(tmp_path / "report.html")
    assert "<h1>flow?.csv</h1>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("axis", "ticks"),
    [
        (Axis(-0.3, 0.7), [(30, "0"), (80, "0.5")]),
        (Axis(0, 7200, unit=3600), [(0, "0"), (50, "1"), (100, "2")]),
        (Axis(1e9, 1e9 + 40, origin=1e9), [(0, "0"), (50, "20"), (100, "40")]),
    ],
)
def test_ticks_are_round(axis, ticks):
    assert axis.ticks(most=2) == ticks


def test_boxes_stand_on_the_floor_and_empty_ones_are_left_out():
    assert boxes([0, 0.5], [0.5, 1], 0, [0.25, 0]) == "M0.0 1000H500.0V750H0.0z"
