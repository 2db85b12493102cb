"""The few SVG elements and styles that the figure is made of."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.formats.markup import escaped

HUES = 6

# Plain classes and no CSS variables, which viewers other than browsers do not know.
_LIGHT = "#fffefb #22252d #636875 #dcd8cd #f3f1ea #2f54c9 #c2500a #17714a #a5309a #0b7285 #8a6a00"
_DARK = "#1d2028 #e7e9ee #a0a6b5 #3d4352 #272b36 #93adff #ffa368 #6fd3a2 #ee9be3 #62cfe3 #e3c65c"
_COLOURS = ("paper", "plain", "faint", "edge", "wash", *(f"hue{i}" for i in range(HUES)))


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def fit(self, points: Floats, most: float = np.inf) -> Callable[[Floats], Floats]:
        """The way to put these points in the middle of the box, undistorted."""
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.array([self.width, self.height])
        scale = min((room / np.maximum(high - low, 1e-12)).min(), most)
        return lambda some: (some - (low + high) / 2) * scale + room / 2 + (self.left, self.top)


def element(tag: str, content: str = "", /, **attributes: str | float) -> str:
    """`content` is markup. The attribute `look` is the class, and `_` in a name is a hyphen."""
    pairs = "".join(
        f" {'class' if name == 'look' else name.replace('_', '-')}="
        f'"{escaped(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{pairs}>{content}</{tag}>\n" if content else f"<{tag}{pairs}/>\n"


def text(words: str, x: float, y: float, colour: str = "plain", **more: str | float) -> str:
    return element("text", escaped(words), x=x, y=y, look=f"fill-{colour}", **more)


def lines(each: Iterable[Floats], colour: str, width: float = 1, /, **more: str | float) -> str:
    course = "".join(map(course_of, each))
    return element("path", d=course, look=f"line-{colour}", stroke_width=width, **more)


def dot(point: Floats, radius: float, look: str, **more: str | float) -> str:
    return element("circle", cx=point[0], cy=point[1], r=radius, look=look, **more)


def bar(box: Box, colour: str, **more: str | float) -> str:
    size = {"width": box.width, "height": box.height, "rx": min(4, box.width / 2)}
    return element("rect", x=box.left, y=box.top, look=f"fill-{colour}", **size, **more)


def course_of(points: Floats) -> str:
    # A move alone would draw nothing where the pen made a dot.
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist()) + "h0"


def document(title: str, width: int, height: int, body: str) -> str:
    style = f"{_palette(_LIGHT)}\n@media (prefers-color-scheme: dark) {{ {_palette(_DARK)} }}"
    paper = element("rect", width=width, height=height, look="fill-paper")
    return element(
        "svg",
        f"\n{element('title', escaped(title))}{element('style', style)}{paper}{body}",
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
        fill="none",
        font_family="system-ui, sans-serif",
        font_size=13,
        stroke_linecap="round",
        stroke_linejoin="round",
    )


def _palette(values: str) -> str:
    pairs = zip(_COLOURS, values.split(), strict=True)
    return " ".join(f".fill-{n}{{fill:{value}}} .line-{n}{{stroke:{value}}}" for n, value in pairs)
