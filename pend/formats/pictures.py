"""Picture files: a piece for each page, as untimed ink in the pixels of the picture as shown."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault
from pend.core.ink import MS, Trace
from pend.formats.file_refs import FileRef
from pend.formats.page import Bitmap, Deferred, Page, filling

if TYPE_CHECKING:
    from PIL.Image import Image

MAGIC = re.compile(
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0\0\0\0|GIF8[79]a", re.DOTALL
)
WORKING_PIXELS = 13_000_000

_FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF"]
_TOO_LARGE = f"the picture is over the limit of {limits.PIXELS:,} pixels; scan it at 300 dpi"


def read(file: FileRef, right_to_left: bool) -> Iterator[Deferred]:
    with opened_picture(file) as picture:
        # The further frames of other formats are thumbnails or animation.
        frames = getattr(picture, "n_frames", 1) if picture.format == "TIFF" else 1
    for frame in range(min(frames, limits.PAGES)):
        load = partial(_load_page, file, frame, right_to_left)
        yield Deferred(frame + 1 if frames > 1 else None, load)
    if frames > limits.PAGES:
        raise InkFault(f"the picture has over {limits.PAGES:,} pages; split it into smaller parts")


@contextmanager
def opened_picture(file: FileRef, frame: int = 0) -> Iterator["Image"]:
    """Whatever goes wrong within the block is taken for damage to the file."""
    from PIL import Image

    with file.open() as content, warnings.catch_warnings(action="ignore"):  # of odd tags and sizes
        try:
            picture = Image.open(content, formats=_FORMATS)
            picture.seek(frame)
            if picture.width * picture.height > limits.PIXELS:
                raise InkFault(_TOO_LARGE)
            yield picture
        except InkFault:
            raise
        except Image.DecompressionBombError:
            raise InkFault(_TOO_LARGE) from None
        except Exception:  # Pillow's decoders raise whatever a damaged file runs them into
            raise InkFault(CUT_OFF) from None


def recovered(grey: NDArray[np.uint8], scale: float, right_to_left: bool = False) -> Page:
    """The writing in a picture whose pixels are `scale` wide."""
    try:
        from pend.scan.recovery import recover_page
    except ModuleNotFoundError:
        raise InkFault("pictures need an extra: pip install 'pend-daemon[scan]'") from None
    lines, upright, retrace = recover_page(grey, right_to_left)
    traces = _scaled([trace for line in lines for trace in line], scale)
    extra: dict[str, Any] = {"line_starts": [0, *accumulate(map(len, lines[:-1]))]}
    if upright is not None:
        extra["upright"] = (upright @ np.diag([1 / scale, 1 / scale, 1])).tolist()
    return Page(traces, extra=extra, retrace=retrace and partial(_retraced, retrace, scale))


def _retraced(retrace: Callable[[], Iterator[list[Trace]]], scale: float) -> Iterator[list[Trace]]:
    return (_scaled(traces, scale) for traces in retrace())


def _scaled(traces: list[Trace], scale: float) -> list[Trace]:
    for trace in traces:
        trace[:, :MS] = np.round((trace[:, :MS] + 0.5) * scale, 2 if scale >= 1 else 3)
    return traces


def _load_page(file: FileRef, frame: int, right_to_left: bool) -> Page:
    from PIL import ImageOps

    with opened_picture(file, frame) as picture:
        dpi = float(picture.info.get("dpi", (0, 0))[0])
        picture.draft("L", None)  # a JPEG then skips its colours
        ImageOps.exif_transpose(picture, in_place=True)
        grey = _grey(picture)
        shrunk = int(np.ceil((grey.width * grey.height / WORKING_PIXELS) ** 0.5))
        shades = np.asarray(grey.reduce(shrunk) if shrunk > 1 else grey)
    page = recovered(shades, shrunk, right_to_left)
    paper = (0, 0, *grey.size)
    # Cameras claim 72 dpi; take such a page to be about as long as A4.
    dpi = dpi if dpi >= 100 else max(*grey.size, 1170) / 11.7
    extra = {"page": frame + 1, "paper": list(paper), "dpi": dpi} | page.extra
    return replace(page, extra=extra, items=[Bitmap(file, filling(paper), frame)])


def eight_bits(picture: "Image") -> "Image":
    """Pillow would clip deeper greys, and not scale them."""
    from PIL import Image

    if not picture.mode.startswith(("I", "F")):
        return picture
    levels = np.nan_to_num(np.asarray(picture, np.float32)).clip(min=0)
    return Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))


def _grey(picture: "Image") -> "Image":
    from PIL import Image

    picture = eight_bits(picture)
    if picture.has_transparency_data:
        shade, cover = picture.convert("RGBA").convert("LA").split()
        # White ink on a clear ground would vanish on white paper.
        white_ink = np.asarray(shade)[np.asarray(cover) > 127].min(initial=255) > 200
        return Image.composite(shade, Image.new("L", picture.size, 0 if white_ink else 255), cover)
    return picture.convert("L")
