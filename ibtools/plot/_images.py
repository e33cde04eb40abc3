"""Turn panels into small, sharp images, and images into HTML."""

import base64
import functools
import io
import sys
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

from ._html import publish, stylesheet
from ._layout import DENSITY, PIXELS_PER_INCH, WIDTH_ALONE, Box, Fitted, widest

_DPI = DENSITY * PIXELS_PER_INCH


class Picture(NamedTuple):
    """An image as a data URL, with its size in CSS pixels."""

    url: str
    width: int
    height: int
    phone: str  # A narrower drawing of a panel that stands alone, or nothing.
    themed: bool  # Whether a dark page may recolour it.


def figures_of(axes: Iterable[object]) -> list[Figure]:
    """Return the distinct figures that hold `axes`, and stop pyplot from showing them again."""
    figures: list[Any] = []
    for place, ax in enumerate(axes, start=1):
        if not isinstance(ax, Axes):
            raise ValueError(f"panel {place} must be a Matplotlib Axes, not {type(ax).__name__}")
        if ax.figure.figure not in figures:  # The first .figure may be a subfigure.
            figures.append(ax.figure.figure)
    if not figures:
        raise ValueError("there must be at least one panel to show")
    for figure in figures:
        if figure.canvas.manager is not None:
            sys.modules["matplotlib.pyplot"].close(figure)
    return figures


def descriptions(alt: str | Sequence[str], count: int) -> list[str]:
    """Return one alt text for each of `count` panels."""
    texts = [alt] if isinstance(alt, str) else list(alt)
    if not all(isinstance(text, str) and text.strip() for text in texts):
        raise ValueError("alt must say in words what the picture shows")
    if len(texts) == count:
        return texts
    if len(texts) == 1:
        return [f"Panel {i + 1} of {count}. {texts[0]}" for i in range(count)]
    raise ValueError(f"alt has {len(texts)} descriptions for {count} panels")


@functools.lru_cache(maxsize=8)
def _renderer_of_size(width: int, height: int) -> RendererAgg:
    # Matplotlib caches text sizes and formulas for each renderer, so frames should share one.
    return RendererAgg(width, height, _DPI)  # type: ignore[no-untyped-call]


def _renderer(figure: Figure) -> Any:
    width, height = figure.get_size_inches() * _DPI
    return _renderer_of_size(round(width), round(height))


def _pixels(figure: Figure, margins: dict[float, Box]) -> Image.Image:
    """Draw a figure. `margins` holds the least for each width, and is widened if need be."""
    if not isinstance(figure, Fitted):
        file = io.BytesIO()
        figure.savefig(file, format="png", dpi=_DPI, facecolor="white", bbox_inches="tight")
        return Image.open(file).convert("RGB")
    figure.set_dpi(_DPI)
    needed, width = figure.fit(), figure.size[0]
    figure.margins = margins[width] = widest(needed, margins.get(width, needed))
    renderer = _renderer(figure)
    renderer.clear()
    try:
        figure.draw(renderer)
    finally:
        figure.margins = None
    size = (int(renderer.width), int(renderer.height))
    return Image.frombytes("RGB", size, bytes(renderer.buffer_rgba()), "raw", "RGBX")


def _url(image: Image.Image, palette: bool) -> str:
    """Compress an image as lossless WebP. A palette of 256 colours halves the size."""
    if palette:
        image = image.quantize(256, Image.Quantize.FASTOCTREE)
        # Averaging with nearly white pixels would leave the background slightly grey.
        colours = np.reshape(image.getpalette() or [], (-1, 3))
        colours[colours.min(axis=1) >= 253] = 255
        image.putpalette(colours.ravel().tolist())
    file = io.BytesIO()
    image.save(file, "WEBP", lossless=True, method=1, quality=25)
    return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()


class Camera:
    """Takes pictures of a row of panels. From row to row margins only grow, so axes stay still."""

    def __init__(self, *, palette: bool = False, phone: bool = True) -> None:
        self.palette, self.phone = palette, phone
        self.margins: dict[int, dict[float, Box]] = {}

    def take(self, figures: Sequence[Figure]) -> list[Picture]:
        """Return a picture of each figure."""
        return [
            self._one(figure, self.margins.setdefault(place, {}), alone=len(figures) == 1)
            for place, figure in enumerate(figures)
        ]

    def _one(self, figure: Figure, margins: dict[float, Box], *, alone: bool) -> Picture:
        themed = not isinstance(figure, Fitted) or to_hex(figure.get_facecolor()) == "#ffffff"
        size, phone = figure.get_size_inches(), ""
        if alone and isinstance(figure, Fitted):  # It fills the column, except on a phone.
            phone = _url(_pixels(figure, margins), self.palette and themed) if self.phone else ""
            figure.set_size_inches(WIDTH_ALONE / PIXELS_PER_INCH, 1.2 * size[1], forward=False)
        image = _pixels(figure, margins)
        figure.set_size_inches(size[0], size[1], forward=False)
        url = _url(image, self.palette and themed)
        return Picture(url, image.width // DENSITY, image.height // DENSITY, phone, themed)


def panels_html(pictures: Sequence[Picture], alts: Sequence[str]) -> str:
    """Return a row of images that wraps on a narrow screen."""
    images = []
    for (url, width, height, phone, themed), alt in zip(pictures, alts, strict=True):
        tag = (
            f'<img class="ib-panel dark-light{" ib-themed" * themed}" src="{url}" '
            f'alt="{escape(alt)}" width="{width}" height="{height}">'
        )
        small = f'<source media="screen and (max-width: 540px)" srcset="{phone}">'
        images.append(f"<picture>{small}{tag}</picture>" if phone else tag)
    return f'<div class="ib-panels" data-count="{len(images)}">{"".join(images)}</div>'


def show_figures(figures: Sequence[Figure], alt: str | Sequence[str]) -> None:
    """Display figures side by side."""
    alts = descriptions(alt, len(figures))
    pictures = Camera().take(figures)
    html = f'<div class="ib-figure">{stylesheet()}{panels_html(pictures, alts)}</div>'
    publish(html, "\n".join(f"[Picture: {text}]" for text in alts))
