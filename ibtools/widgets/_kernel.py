"""Widgets for a running kernel, made of ipywidgets and drawn on demand."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets

from .._base.display import NO_MATH
from ..plot._images import Camera, descriptions, panels_html
from ._controls import Control, Slider, marks_html
from ._frames import Draw, Frame, describe, draw_frame
from ._html import prose, styles


def box(children: Sequence[Any], *classes: str) -> Any:
    """Return a column of widgets with CSS classes."""
    column = ipywidgets.VBox(list(children))
    for name in classes:
        column.add_class(name)
    return column


def card(children: Sequence[Any], kind: str = "ib-widget") -> Any:
    """Return the framed box that holds a whole widget, with its styles."""
    css = ipywidgets.HTML(styles("widgets", "kernel"), layout={"display": "none"})
    return box([css, *children], kind, "ib-live", *NO_MATH.split())


class Screen:
    """The place where a live widget shows its pictures, or the error that prevented them."""

    def __init__(self) -> None:
        self.widget = ipywidgets.HTML()
        self._camera = Camera(phone=False)  # A second drawing would double the wait.

    def show(self, frame: Frame, alt: str | Sequence[str], setting: str = "") -> None:
        """Show a frame."""
        pictures = self._camera.take(frame.figures)
        alts = [f"{a} ({setting})" if setting else a for a in descriptions(alt, len(pictures))]
        caption = f'<div class="ib-caption">{prose(frame.caption)}</div>' if frame.caption else ""
        self.widget.value = panels_html(pictures, alts) + caption

    def attempt(self, action: Callable[[], None]) -> None:
        """Run a callback and show any error, which Jupyter would otherwise hide in its log."""
        try:
            action()
        except Exception:
            report = escape(traceback.format_exc())
            self.widget.value = f'<pre class="ib-error" role="alert">{report}</pre>'


def _input(control: Control) -> tuple[Any, Any]:
    """Return an input whose value is an index into the control's values, and its box."""
    options = {
        "options": [(text, i) for i, text in enumerate(control._texts)],
        "value": control._start,
        "description": control.label,
        "style": {"description_width": "initial"},
    }
    if isinstance(control, Slider):
        slider = ipywidgets.SelectionSlider(**options)
        return slider, box([slider, ipywidgets.HTML(marks_html(control))], "ib-control")
    menu = ipywidgets.Dropdown(**options)
    return menu, box([menu], "ib-control")


def explorer(draw: Draw, alt: str | Sequence[str], controls: Mapping[str, Control]) -> Any:
    """Return a widget that calls `draw` whenever a control moves."""
    inputs, boxes = zip(*map(_input, controls.values()), strict=True)
    screen = Screen()

    def redraw() -> None:
        setting = [widget.value for widget in inputs]
        screen.show(draw_frame(draw, controls, setting), alt, describe(controls, setting))

    redraw()  # An error in the first frame stops the cell, like any other.
    for widget in inputs:
        widget.observe(lambda _: screen.attempt(redraw), names="value")
    return card([box(boxes, "ib-controls"), screen.widget])
