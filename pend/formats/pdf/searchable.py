"""Adds the text layer to a PDF that exists, and leaves all else in it as it is."""

import logging
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import pikepdf
from pikepdf import Array, Dictionary

from pend.core.faults import CUT_OFF, InkFault, in_file
from pend.formats.file_refs import FileRef
from pend.formats.page import moved_to
from pend.formats.pdf import text_layer
from pend.formats.pdf.blank_font import BlankFont
from pend.formats.pdf.documents import DAMAGE, open_pdf, shown_frame
from pend.formats.pdf.geometry import OWN_WORDS

_log = logging.getLogger(__name__)

_APPEND_ONLY = 2


def add_text_layer(
    file: IO[bytes], source: FileRef, name: Path, pages: Iterable[Sequence[Mapping[str, Any]]]
) -> None:
    """`pages` gives the words of each page. They replace those that pend added before."""
    with in_file(name):
        pdf = open_pdf(source)
    with pdf, TemporaryFile() as draft:
        font = BlankFont(pdf)
        for number, words in enumerate(pages):
            with in_file(name, number + 1):
                try:
                    _replace_layer(pdf, pdf.pages[number], words, font)
                except DAMAGE:
                    raise InkFault(CUT_OFF) from None
        font.finish()
        with in_file(name):
            try:
                if int(pdf.Root.get("/AcroForm", Dictionary()).get("/SigFlags", 0)) & _APPEND_ONLY:
                    _log.warning("%s: its digital signature does not hold for the new file", name)
                _save(pdf, draft)
            except DAMAGE:
                raise InkFault(CUT_OFF) from None
        draft.seek(0)
        shutil.copyfileobj(draft, file)


def _save(pdf: pikepdf.Pdf, file: IO[bytes]) -> None:
    # pikepdf takes no decode level with encryption, under which it decodes nothing anyway.
    kept: dict[str, Any] = {"stream_decode_level": pikepdf.StreamDecodeLevel.none}
    options = {"encryption": True} if pdf.is_encrypted else kept
    pdf.save(file, fix_metadata_version=False, **options)  # type: ignore[arg-type]


def _replace_layer(
    pdf: pikepdf.Pdf, page: pikepdf.Page, words: Sequence[Mapping[str, Any]], font: BlankFont
) -> None:
    contents = page.obj.get("/Contents", Array())
    streams = list(contents) if isinstance(contents, Array) else [contents]
    kept = [s for s in streams if isinstance(s, pikepdf.Stream) and f"/{OWN_WORDS}" not in s]
    shown, width, height = shown_frame(page)
    layer = text_layer.written_words(words, moved_to(0, 0), (width, height), font)
    if layer:
        # It goes first, where the page's own content has not yet changed any state.
        kept.insert(0, text_layer.layer_stream(pdf, layer, shown))
        resources = Dictionary(dict(page.obj.get("/Resources", Dictionary()).items()))
        fonts = dict(resources.get("/Font", Dictionary()).items())
        resources.Font = Dictionary(fonts | {text_layer.WORDS_FONT: font.object})
        page.obj.Resources = resources
    if layer or len(kept) != len(streams):
        page.obj.Contents = Array(kept)
