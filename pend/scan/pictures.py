"""A picture file to pieces of ink, one for each page."""

import io
import warnings
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from PIL import Image, ImageOps

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault
from pend.core.ink import MS, Ink, Trace
from pend.scan.binarize import Grey, binarize
from pend.scan.layout import text_lines
from pend.scan.order import recover_traces

_FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF"]
_WORKING_PIXELS = 13_000_000
_TOO_LARGE = f"the picture is over the limit of {limits.PIXELS:,} pixels; scan it at 300 dpi"


def read_picture(content: bytes) -> Iterator[Ink]:
    """Untimed ink in the pixels of the picture as it is shown."""
    for count, (grey, shrunk, dpi) in enumerate(_pages(content), 1):
        lines = lines_of(grey)
        traces = [trace for line in lines for trace in line]
        for trace in traces:
            trace[:, :MS] = np.round((trace[:, :MS] + 0.5) * shrunk, 2)
        paper = [0, 0, grey.shape[1] * shrunk, grey.shape[0] * shrunk]
        starts = [0, *accumulate(map(len, lines[:-1]))]
        yield Ink(traces, extra={"page": count, "paper": paper, "dpi": dpi, "line_starts": starts})


def lines_of(grey: Grey) -> list[list[Trace]]:
    """The writing in a grey picture, in the order of reading."""
    sheet = binarize(grey)
    if sheet is None:
        return []
    traces = recover_traces(sheet.mask)
    for trace in traces:
        trace[:, :MS] = (trace[:, :MS] + 0.5) / sheet.scale - 0.5 + sheet.origin
    return text_lines(traces)


def _pages(content: bytes) -> Iterator[tuple[Grey, int, float]]:
    picture = None
    for frame in range(limits.PAGES + 1):
        try:
            with warnings.catch_warnings(action="ignore"):  # of odd tags, and of its own size limit
                picture = picture or Image.open(io.BytesIO(content), formats=_FORMATS)
                # The further frames of other formats are thumbnails or animation.
                if frame and (picture.format != "TIFF" or frame >= getattr(picture, "n_frames", 1)):
                    return
                picture.seek(frame)
                page = _page(picture)
        except InkFault:
            raise
        except Image.DecompressionBombError:
            raise InkFault(_TOO_LARGE) from None
        except Exception:  # Pillow's decoders raise whatever a damaged file runs them into
            raise InkFault(CUT_OFF) from None
        yield page
    raise InkFault(f"the picture has over {limits.PAGES:,} pages; split it into smaller parts")


def _page(picture: Image.Image) -> tuple[Grey, int, float]:
    if picture.width * picture.height > limits.PIXELS:
        raise InkFault(_TOO_LARGE)
    dpi = float(picture.info.get("dpi", (0, 0))[0])
    grey = _grey(ImageOps.exif_transpose(picture))
    shrunk = int(np.ceil((grey.width * grey.height / _WORKING_PIXELS) ** 0.5))
    # Cameras claim 72 dpi; take such a page to be about as long as A4.
    return (
        np.asarray(grey.reduce(shrunk)),
        shrunk,
        dpi if dpi >= 100 else max(*grey.size, 1170) / 11.7,
    )


def _grey(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith(("I", "F")):
        levels = np.nan_to_num(np.asarray(picture, np.float32)).clip(min=0)
        return Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if picture.has_transparency_data:
        shade, cover = picture.convert("RGBA").convert("LA").split()
        # White ink on a clear ground would vanish on white paper.
        white_ink = np.asarray(shade)[np.asarray(cover) > 127].min(initial=255) > 200
        return Image.composite(shade, Image.new("L", picture.size, 0 if white_ink else 255), cover)
    return picture.convert("L")
