"""Rnote's strokes, shapes, text and images. Most versions have renamed or moved some key."""

import binascii
import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pend.core import limits
from pend.core.arrays import Floats
from pend.core.ink import MS, PRESSURE, Trace
from pend.formats.file_refs import FileRef
from pend.formats.page import (
    BLACK,
    Bitmap,
    Color,
    Item,
    Matrix,
    Polyline,
    SvgImage,
    TextBox,
    bezier,
    chained,
    filling,
    moved_to,
    transformed,
)
from pend.formats.traces import left_out, trace_of_points

_CURVES = {"const": 0.0, "linear": 1.0, "sqrt": 0.5, "cbrt": 1 / 3, "pow2": 2.0, "pow3": 3.0}
_DASHES = {"dotted": (0.01, 2.0), "dashed_narrow": (3.0, 2.0), "dashed_equidistant": (3.0, 4.0)}
_DASHES["dashed_wide"] = (3.0, 6.0)
_PEN_STEPS, _SHAPE_STEPS = 4, 48
_ALIGN = {"center": 0.5, "end": 1.0}


class Component(NamedTuple):
    item: Item | None
    trace: Trace | None = None
    """For a line: its points, or none of them if it was not written by hand."""
    lost: str = ""


def compacted(value: dict[str, Any]) -> dict[str, Any]:
    """For `json.loads`: makes arrays of the points at once, as dictionaries they are huge."""
    for key in ("brushstroke", "markerstroke", "BrushStroke", "MarkerStroke"):
        if isinstance(stroke := value.get(key), dict):
            course = stroke.pop("path", None) or stroke.pop("elements", [])
            stroke["trace"] = trace_of_points(list(_course(course)))
    return value


def _course(path: Any) -> Iterator[list[Any]]:
    """`elements` until 0.4, then whole segments, and from 0.5.9 a start and the segments' ends."""
    last = _point(path["start"]) if isinstance(path, dict) else None
    if last:
        yield last
    for segment in path["segments"] if isinstance(path, dict) else path:
        if "inputdata" in segment:
            yield _point(segment["inputdata"])
            continue
        (part,) = segment.values()
        if last is None:
            yield (last := _point(part.get("start") or part["element"]))
        end = _point(part.get("end") or part["element"])
        if controls := [part[key] for key in ("cp", "cp1", "cp2") if key in part]:
            curve = bezier(np.array([last[:2], *controls, end[:2]], np.float64), _PEN_STEPS)
            yield from ([x, y, None, end[PRESSURE]] for x, y in curve[:-1].tolist())
        yield (last := end)


def _point(element: dict[str, Any]) -> list[Any]:
    return [*element["pos"], None, element.get("pressure", 0.5)]


def component(value: dict[str, Any]) -> Component:
    ((kind, body),) = value.items()
    match kind.lower():
        case "brushstroke" | "markerstroke":
            line, lost = _styled(body, body["trace"][:, :MS], body["trace"][:, PRESSURE])
            marks = kind.lower() == "markerstroke" or "marker" in body.get("style", ())
            return Component(line, left_out() if marks else body["trace"], lost)
        case "shapestroke" if "shape" in body and (points := _shape(body["shape"])) is not None:
            line, lost = _styled(body, trace_of_points(points)[:, :MS], None)
            return Component(line, left_out(), lost)
        case "textstroke":
            return _text(body)
        case "vectorimage":
            return Component(SvgImage(str(body["svg_data"]), _frame(body)))
        case "bitmapimage":
            return Component(Bitmap(FileRef(_picture(body)), _frame(body)))
    return Component(None, lost="a shape of a kind that pend does not know is left out")


def color_of(value: Any, default: Color | None = BLACK) -> Color | None:
    if not isinstance(value, dict):
        return default
    red, green, blue, alpha = (min(max(finite(value[key]), 0.0), 1.0) for key in "rgba")
    return red, green, blue, alpha


def finite(value: Any) -> float:
    if not abs(number := float(value)) < 1e9:
        raise ValueError(value)
    return number


def _styled(body: dict[str, Any], points: Floats, pressure: Floats | None) -> tuple[Polyline, str]:
    kind, style = "", body.get("brush") or body.get("marker") or {}
    if isinstance(styles := body.get("style") or body.get("drawstyle"), dict):
        ((kind, style),) = styles.items()
    style = style.get("options", style)
    width = abs(finite(style.get("stroke_width", style.get("width", 2.0))))
    power = _CURVES.get(style.get("pressure_curve", "linear"), 1.0)
    varies = pressure is not None and power and len(points) > 1
    fill = color_of(style.get("fill_color"), None)
    line = Polyline(
        points,
        width * pressure[1:].clip(0, 1) ** power if varies and pressure is not None else width,
        color_of(style.get("stroke_color", style.get("color"))),
        fill if fill and fill[3] and pressure is None else None,  # a brush has one, unused
        tuple(width * each for each in _DASHES.get(style.get("line_style"), ()) if width),
    )
    return line, f"{kind} lines are drawn smooth" if kind in ("textured", "rough") else ""


def _shape(shape: dict[str, Any]) -> Floats | None:
    ((kind, body),) = shape.items()
    if kind in ("rect", "rectangle"):
        return transformed(np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0.0]]), _placed(body))
    if kind == "ellipse":
        turn = np.linspace(0, 2 * np.pi, 2 * _SHAPE_STEPS)
        ring = np.column_stack([np.cos(turn), np.sin(turn)]) * body["radii"]
        return transformed(ring, _affine(body))
    if kind == "arrow":
        start, tip = complex(*body["start"]), complex(*body["tip"])
        barbs = tip + 14 * np.exp(1j * (np.angle(start - tip) + np.array([0.6, -0.6])))
        course = np.array([start, tip, barbs[0], tip, barbs[1]])
        return np.column_stack([course.real, course.imag])
    if kind in ("polyline", "polygon"):
        return np.array([body["start"], *body["path"], *[body["start"]] * (kind == "polygon")])
    if kind in ("line", "quadbez", "cubbez"):
        keys = [key for key in ("start", "cp", "cp1", "cp2", "end") if key in body]
        controls = np.array([body[key] for key in keys], np.float64)
        return np.concatenate([controls[:1], bezier(controls, _SHAPE_STEPS)])
    return None


def _affine(body: dict[str, Any]) -> Matrix:
    """Six numbers from 0.15 on; before, the nine of a matrix by columns."""
    holder = body.get("transform", body)
    values = [finite(value) for value in holder.get("affine") or holder["transform"]]
    a, b, c, d, e, f = values if len(values) == 6 else (values[n] for n in (0, 1, 3, 4, 6, 7))
    return a, b, c, d, e, f


def _placed(rectangle: dict[str, Any]) -> Matrix:
    x, y = map(finite, rectangle["cuboid"]["half_extents"])
    return chained(filling((-x, -y, x, y)), _affine(rectangle))


def _frame(image: dict[str, Any]) -> Matrix:
    if "rectangle" in image:
        return _placed(image["rectangle"])
    left, top, right, bottom = map(finite, (*image["bounds"]["mins"], *image["bounds"]["maxs"]))
    return filling((left, top, right, bottom))


def _picture(body: dict[str, Any]) -> bytes:
    """Old versions hold a picture file, and later ones bare pixels."""
    if "data_base64" in body:
        return binascii.a2b_base64(body["data_base64"])
    from PIL import Image

    image, file = body["image"], io.BytesIO()
    size = int(image["pixel_width"]), int(image["pixel_height"])
    if size[0] * size[1] > limits.PIXELS:
        raise ValueError(size)
    order = "BGRa" if str(image.get("memory_format")).lower().startswith("b") else "RGBa"
    pixels = Image.frombytes("RGBA", size, binascii.a2b_base64(image["data"]), "raw", order)
    pixels.save(file, "PNG", compress_level=1)
    return file.getvalue()


def _text(body: dict[str, Any]) -> Component:
    text, style = str(body["text"]).encode(errors="replace").decode(), dict(body["text_style"])
    lost = ""
    for each in style.get("ranged_text_attributes", []):
        whole = each["range"]["start"] == 0 and each["range"]["end"] >= len(text.encode())
        if whole and not {"underline", "strikethrough"} & each["attribute"].keys():
            style |= each["attribute"]
        else:
            lost = "the formatting within typed text is left out"
    box = TextBox(
        text,
        _affine(body) if "affine" in body or "transform" in body else moved_to(0, 0),
        finite(style.get("font_size", 32)),
        str(style.get("font_family", "serif")),
        int(finite(style.get("font_weight", 400))),
        style.get("font_style") == "italic",
        color_of(style.get("text_color", style.get("color"))) or BLACK,
        abs(finite(style.get("max_width") or 0)) or None,
        _ALIGN.get(style.get("alignment", ""), 0.0),
    )
    return Component(box, lost=lost)
