"""Pictures as PDF images, without any loss: a JPEG keeps its very bytes."""

import io
import re
import struct

import pikepdf
from pikepdf import Dictionary, Name
from PIL import Image, ImageOps

from pend.core.faults import InkFault
from pend.formats.file_refs import FileRef
from pend.formats.page import Bitmap, Matrix
from pend.formats.pictures import eight_bits, opened_picture

_SPACES = {"1": "/DeviceGray", "L": "/DeviceGray", "RGB": "/DeviceRGB", "CMYK": "/DeviceCMYK"}
_ORIENTATION = 0x0112
_EXIF: dict[int, Matrix] = {
    1: (1, 0, 0, 1, 0, 0), 2: (-1, 0, 0, 1, 1, 0), 3: (-1, 0, 0, -1, 1, 1), 4: (1, 0, 0, -1, 0, 1),
    5: (0, 1, 1, 0, 0, 0), 6: (0, 1, -1, 0, 1, 0), 7: (0, -1, -1, 0, 1, 1), 8: (0, -1, 1, 0, 0, 1),
}  # fmt: skip
_LINK = re.compile(r"""href\s*=\s*("(?!#|data:)[^"]*"|'(?!#|data:)[^']*')""")


def image_object(pdf: pikepdf.Pdf, bitmap: Bitmap) -> tuple[pikepdf.Object, Matrix]:
    """The image, and what turns its unit square, with y downward, the right way up."""
    with opened_picture(bitmap.file, bitmap.frame) as picture:
        if picture.format in ("JPEG", "MPO") and picture.mode in _SPACES:
            image = _described(pdf, picture, bitmap.file.read(), Name.DCTDecode)
            if picture.mode == "CMYK" and "adobe" in picture.info:
                image.Decode = [1, 0] * 4
            return image, _EXIF.get(picture.getexif().get(_ORIENTATION, 1), _EXIF[1])
        ImageOps.exif_transpose(picture, in_place=True)
        picture = eight_bits(picture)
        cover = picture.convert("RGBA").getchannel("A") if picture.has_transparency_data else None
        if picture.mode not in ("1", "L", "RGB"):
            picture = picture.convert("L" if picture.mode == "LA" else "RGBA").convert("RGB")
        image = _deflated(pdf, picture)
        if cover and cover.getextrema()[0] != 255:
            cover.info.clear()
            image.SMask = _deflated(pdf, cover)
        return image, _EXIF[1]


def rendered_svg(text: str, width: int) -> FileRef:
    try:
        from resvg_py import svg_to_bytes
    except ImportError:
        raise InkFault("it needs an extra: pip install 'pend-daemon[svg]'") from None
    if "<!ENTITY" in text:
        raise InkFault("it declares entities, which pend never expands")
    try:
        alone = _LINK.sub('href="#"', text)
        png = svg_to_bytes(alone, width=width, skip_system_fonts="<text" not in text)
    except ValueError:
        raise InkFault("it is damaged") from None
    return FileRef(bytes(png))


def _deflated(pdf: pikepdf.Pdf, picture: Image.Image) -> pikepdf.Object:
    """PDF takes the data of a PNG as it is, with its predictors."""
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=3)
    content, place, parts = png.getvalue(), 8, []
    while place < len(content):
        size, kind = struct.unpack_from(">I4s", content, place)
        parts += [content[place + 8 : place + 8 + size]] * (kind == b"IDAT")
        place += size + 12
    image = _described(pdf, picture, b"".join(parts), Name.FlateDecode)
    image.DecodeParms = Dictionary(
        Predictor=15,
        Colors=len(picture.getbands()),
        BitsPerComponent=image.BitsPerComponent,
        Columns=picture.width,
    )
    return image


def _described(pdf: pikepdf.Pdf, picture: Image.Image, data: bytes, coding: Name) -> pikepdf.Object:
    space: pikepdf.Object = Name(_SPACES[picture.mode])
    profile = picture.info.get("icc_profile") or b""
    if picture.mode == "RGB" and profile[16:20] == b"RGB ":
        space = pikepdf.Array([Name.ICCBased, pdf.make_stream(profile, N=3)])
    return pdf.make_stream(
        data,
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=picture.width,
        Height=picture.height,
        ColorSpace=space,
        BitsPerComponent=1 if picture.mode == "1" else 8,
        Filter=coding,
    )
