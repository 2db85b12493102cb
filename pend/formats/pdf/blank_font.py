"""A font for invisible text: every character of every script, as one glyph that shows nothing."""

import math
import struct

import pikepdf
from pikepdf import Array, Dictionary, Name

ASCENT, DESCENT = 0.8, 0.2
"""In ems."""

_WIDTH, _TOP, _BOTTOM = 500, round(1000 * ASCENT), -round(1000 * DESCENT)
_NAME = "PendBlank"
_MOST_CODES = 0xFFFF
_WIDTH_STEP = 1.06


class BlankFont:
    """Gives a character a code for each width that it is used in. Call `finish` before saving."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self._pdf = pdf
        self._codes: dict[tuple[str, int], int] = {}
        self.object = pdf.make_indirect(Dictionary(Type=Name.Font, Subtype=Name.Type0))

    def encoded(self, character: str, ems: float) -> tuple[str, float]:
        """The code in hex of a character of about that width, and the width that it has."""
        width = round(_WIDTH_STEP ** round(math.log(min(max(1000 * ems, 1), 6e4), _WIDTH_STEP)))
        if len(self._codes) < _MOST_CODES:
            self._codes.setdefault((character, width), len(self._codes) + 1)
        return f"{self._codes.get((character, width), 0):04x}", width / 1000

    def finish(self) -> None:
        pdf, program = self._pdf, _true_type()
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=Name(f"/{_NAME}"),
            Flags=5,
            FontBBox=[0, _BOTTOM, _WIDTH, _TOP],
            ItalicAngle=0,
            Ascent=_TOP,
            Descent=_BOTTOM,
            CapHeight=_TOP,
            StemV=80,
            FontFile2=pdf.make_stream(program, Length1=len(program)),
        )
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=Name(f"/{_NAME}"),
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=pdf.make_indirect(descriptor),
            DW=_WIDTH,
            W=[1, [width for _, width in self._codes]],
            CIDToGIDMap=pdf.make_stream(b"\0\1" * (len(self._codes) + 1)),
        )
        self.object.BaseFont = Name(f"/{_NAME}")
        self.object.Encoding = Name("/Identity-H")
        self.object.DescendantFonts = Array([pdf.make_indirect(glyphs)])
        self.object.ToUnicode = pdf.make_stream(self._to_unicode().encode())

    def _to_unicode(self) -> str:
        pairs = [
            f"<{code:04x}> <{character.encode('utf-16-be', 'replace').hex()}>"
            for (character, _), code in self._codes.items()
        ]
        blocks = [pairs[start : start + 100] for start in range(0, len(pairs), 100)]
        return "\n".join(
            [
                "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
                "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
                "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
                "1 begincodespacerange <0000> <ffff> endcodespacerange",
                *("\n".join([f"{len(b)} beginbfchar", *b, "endbfchar"]) for b in blocks),
                "endcmap CMapName currentdict /CMap defineresource pop end end",
            ]
        )


def _true_type() -> bytes:
    """The glyph is a diagonal without area: PDFium skips text whose glyphs have no extent."""
    box = 0, _BOTTOM, _WIDTH, _TOP
    glyph = struct.pack(">5h2H2B4h", 1, *box, 1, 0, 1, 1, 0, _WIDTH, _BOTTOM, _TOP - _BOTTOM)
    version, magic = 0x10000, 0x5F0F3CF5
    tables = {
        b"glyf": glyph,
        b"head": struct.pack(">2I4xI2H16x7h4x", version, version, magic, 3, 1000, *box, 0, 8, 2),
        b"hhea": struct.pack(">I8h14xH", version, _TOP, _BOTTOM, 0, _WIDTH, 0, 0, _WIDTH, 1, 2),
        b"hmtx": struct.pack(">4h", _WIDTH, 0, _WIDTH, 0),
        b"loca": struct.pack(">3H", 0, 0, len(glyph) // 2),
        b"maxp": struct.pack(">I3H4xH16x", version, 2, 2, 1, 1),
    }
    header, body = struct.pack(">I4H", version, len(tables), 64, 2, 16 * len(tables) - 64), b""
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        checksum = sum(word for (word,) in struct.iter_unpack(">I", padded)) % 2**32
        offset = 12 + 16 * len(tables) + len(body)
        header += struct.pack(">4s3I", tag, checksum, offset, len(table))
        body += padded
    return header + body
