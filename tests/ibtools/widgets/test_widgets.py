"""Widgets under a kernel and as HTML. tests/book/test_controls.py tries the HTML in a browser."""

import base64
import io
import json
import math
import re

import ipywidgets
import numpy as np
import pytest
from PIL import Image

from ibtools import plot, widgets
from ibtools.widgets import Choice, Slider
from ibtools.widgets._source import source_text
from tests.ibtools.widgets.typed import FORMULAS, NONSENSE


@pytest.fixture
def static(monkeypatch):
    """The HTML that is displayed during the book's build."""
    outputs = []
    monkeypatch.setenv("IBTOOLS_STATIC_WIDGETS", "1")
    monkeypatch.setattr(widgets, "publish", lambda html, text: outputs.append(html))
    return outputs


@pytest.fixture
def live(monkeypatch):
    """The ipywidgets that are displayed under a kernel."""
    outputs = []
    monkeypatch.delenv("IBTOOLS_STATIC_WIDGETS", raising=False)
    monkeypatch.setattr(widgets, "display", outputs.append)
    return outputs


def parts(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    return found + [p for child in getattr(widget, "children", ()) for p in parts(child, kind)]


def text_of(widget):
    return "".join(part.value for part in parts(widget, ipywidgets.HTML))


def data_of(html):
    return json.loads(re.search('<script type="application/json">(.*?)</script>', html)[1])


def decoded(html):
    found = re.findall('base64,(.*?)"', html)
    return [np.asarray(Image.open(io.BytesIO(base64.b64decode(text)))) for text in found]


def line(slope):
    ax = plot.panel(height=100)
    ax.plot([0, 1], [0, slope])
    ax.set(xticks=[], yticks=[], ylim=(0, 5))
    return ax


def test_frames_are_stored_once_and_are_the_same_every_time(static):
    for _ in range(2):
        widgets.explore(
            lambda a, b: (line(a), line(b), f"{a} and {b}"),
            alt="lines",
            a=Slider("a", [1, 2, 3], start=3),
            b=Choice("b", {"one": 1, "</script>": 2}),
        )
    assert static[0] == static[1]
    data = data_of(static[0])
    assert data["frames"] == [[a, b] for a in range(3) for b in range(2)]
    assert data["captions"][data["start"]] == "3 and 1"
    assert data["controls"][1]["texts"] == ["one", "</script>"]
    assert [image[0, 0].tolist() for image in decoded(static[0])] == [[255, 255, 255]] * 3


def test_a_panel_that_draw_reuses_is_caught_at_each_setting(static):
    ax = line(1)

    def draw(a):
        ax.lines[0].set_ydata([0, a])
        return ax

    widgets.explore(draw, alt="a line", a=Slider("a", [1, 2, 3]))
    assert data_of(static[0])["frames"] == [[0], [1], [2]]


def filled(label):
    ax = plot.panel(height=100)
    ax.set_facecolor("#ff0000")
    ax.set_yticks([0], [label])
    return ax


def red_columns(image):
    return np.flatnonzero(((image[..., 0] > 200) & (image[..., 1] < 50)).any(axis=0)).tolist()


def test_the_axes_stay_still_when_a_label_grows(static):
    widgets.explore(filled, alt="axes", label=Choice("label", ["a", "a much longer label"]))
    images = decoded(static[0])  # Two frames, each drawn for a phone and for the column.
    assert len(images) == 4 and all(map(red_columns, images))
    assert len({tuple(red_columns(image)) for image in images}) == 2


def test_live_axes_do_not_spring_back(live):
    widgets.explore(filled, alt="axes", label=Choice("label", ["a much longer label", "a"]))
    (before,) = decoded(text_of(live[0]))
    parts(live[0], ipywidgets.Dropdown)[0].label = "a"
    (after,) = decoded(text_of(live[0]))
    assert red_columns(before) == red_columns(after)
    assert not np.array_equal(before, after)


def test_a_live_widget_draws_on_demand_shows_errors_and_recovers(live):
    calls = []

    def draw(a):
        calls.append(a)
        if a == 3:
            raise RuntimeError("<no picture>")
        return line(a)

    widgets.explore(draw, alt="a line", a=Slider("a", [1, 2, 3], start=1))
    (slider,) = parts(live[0], ipywidgets.SelectionSlider)
    slider.label = "3"
    assert "RuntimeError: &lt;no picture&gt;" in text_of(live[0])
    slider.label = "2"
    assert 'alt="a line (a = 2)"' in text_of(live[0])
    assert "RuntimeError" not in text_of(live[0])
    assert calls == [1, 3, 2]
    assert {type(a) for a in calls} == {int}


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda a: line(1), "'a' never changes the picture"),
        (lambda a: [line(1) for _ in range(a)], "2 panels at a = 2, but 1 at a = 1"),
        (lambda a: None, "returned None\nwhile drawing the widget at a = 1"),
    ],
)
def test_a_faulty_widget_stops_the_build(static, draw, message):
    with pytest.raises(ValueError, match=message):
        widgets.explore(draw, alt="a line", a=Slider("a", [1, 2]))


def test_marks_lie_between_the_values_around_them(static):
    slider = Slider("β_c <i>", [8, 4, 2], start=3.9, marks={3: "onset"})
    widgets.explore(lambda a: line(a), alt="a line", a=slider)
    assert "left:75.00%" in static[0]
    assert 'value="1" aria-valuetext="4"' in static[0]
    assert "β<sub>c</sub> &lt;i&gt;" in static[0]


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1 / 3, 12.345, 1234.6], ("0.333", "12.3", "1235")),
        ([4.816, 4.8161], ("4.816", "4.8161")),
        ([-0.1, 5e-17, 0.1], ("−0.1", "0", "0.1")),
        ([1e-20, 1e-10, 1], ("1e-20", "1e-10", "1")),
    ],
)
def test_readouts_are_short_and_distinct(values, texts):
    assert Slider("a", values)._texts == texts


def test_a_verdict_comes_on_enter_and_goes_on_an_edit(live):
    widgets.answer("What percentage is a quarter?", 25)
    (entry,) = parts(live[0], ipywidgets.Text)
    entry.value = "25%"
    entry._handle_custom_msg({"event": "submit"}, [])
    assert "Correct" in text_of(live[0])
    entry.value = "25%1"
    assert "Correct" not in text_of(live[0])


@pytest.mark.parametrize(
    ("value", "typed", "state"),
    [
        *[
            (0.25, typed, "right")
            for typed in ["0.25", " ,25 ", "1 / 4", "2.5E-1", "25 %", "β = 0.25 bits", "2.5×10^−1"]
        ],
        *[(value, typed, "right") for typed, value in FORMULAS.items()],
        (0.4, "0.4%", "wrong"),
        *[(1, typed, "unread") for typed in NONSENSE],
        (0.25, "0.26", "right"),
        (0.25, "0.261", "wrong"),
        (0.25, "-0.25", "wrong"),
        (-2, "−2.", "right"),
        (1250, "1,250", "right"),
        (1.25, "1,250", "right"),
        (10_000, "10 000", "right"),
        (math.inf, "∞", "right"),
        (math.inf, "1e9", "wrong"),
        (1, "infinity", "wrong"),
        *[(1, typed, "unread") for typed in ["", "one", "1/0", "nan", "1 or 2", "1.0.0"]],
    ],
)
def test_the_answer_box_reads_numbers_as_people_type_them(live, value, typed, state):
    widgets.answer("How much?", value, tolerance=0.01, hint="Try <less>.")
    parts(live[0], ipywidgets.Text)[0].value = typed
    parts(live[0], ipywidgets.Button)[0].click()
    assert f'<div class="ib-feedback" data-state="{state}">' in text_of(live[0])
    assert ("Try &lt;less&gt;." in text_of(live[0])) == (state == "wrong")


def test_source_drops_the_docstring_and_keeps_the_comments(static):
    def smaller(a, b):
        """A docstring

        of several lines."""

        # A comment.
        return a < b

    assert source_text(smaller) == "def smaller(a, b):\n    # A comment.\n    return a < b\n"
    widgets.source(smaller)
    assert '<span class="k">return</span>' in static[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Slider("", [1, 2]), "label"),
        (lambda: Slider("a", [1]), "at least two numbers"),
        (lambda: Slider("a", [1, 3, 2]), "rise or fall"),
        (lambda: Slider("a", [1, np.nan]), "finite"),
        (lambda: Slider("a", [1, 2], start=5), "start is at 5"),
        (lambda: Slider("a", [1, 2], marks={0: "onset"}), "mark 'onset' is at 0"),
        (lambda: Choice("a", [1, "1"]), "different names"),
        (lambda: Choice("a", [1, 2], start=3), "start is 3"),
        (lambda: widgets.explore(line, alt="x"), "at least one control"),
        (lambda: widgets.explore(line, alt="x", slope=[1, 2]), "slope must be a Slider"),
        (lambda: widgets.explore(line, alt="x", slope=Slider("a", range(5000))), "5000 settings"),
        (lambda: widgets.answer("q", np.nan), "NaN"),
        (lambda: widgets.answer("q", 1, tolerance=-1), "tolerance"),
        (lambda: widgets.source(len), "cannot be found"),
    ],
)
def test_bad_input_is_explained(static, call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_table_keeps_its_cells_as_text(static):
    widgets.table(["<b>", "n"], [["<i>", 0.25]])
    assert re.findall(r">([^<]+)</t[hd]>", static[0]) == ["&lt;b&gt;", "n", "&lt;i&gt;", "0.25"]
    with pytest.raises(ValueError, match="row 1 has 1 cells"):
        widgets.table("ab", ["cd", "e"])
