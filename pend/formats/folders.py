"""Finds the files in a folder that may hold handwriting."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

_NOTES = {
    *(".xopp", ".xoj", ".rnote", ".rm", ".rmdoc", ".rmn", ".pdf", ".inkml", ".unipen", ".unp"),
    *(".sbn", ".sbn2", ".sba", ".svgz", ".one", ".heic"),  # to say what to export them as
}
_ANYTHING = {
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif"),
    *(".jsonl", ".ndjson", ".json", ".jiix", ".xml", ".svg", ".csv", ".tsv", ".dat", ".zip"),
    *(".pptx", ".docx", ".xlsx"),
}
_COMPRESSED = (".gz", ".xz", ".bz2")


def files_in(folder: Path, on_error: Callable[[OSError], None]) -> Iterator[Path]:
    """At any depth, by name. Hidden files, backups and links to folders are passed over."""
    for parent, folders, names in os.walk(folder, onerror=on_error):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            path = Path(parent, name)
            attached = ".xopp.bg" in name or ".xoj.bg" in name  # read with their notebook
            wanted = _kind(path) in _NOTES | _ANYTHING and not name.startswith((".", "~$"))
            if wanted and not attached and not (path.is_fifo() or path.is_char_device()):
                yield path


def may_be_anything(path: Path) -> bool:
    """Whether it is no fault in a file of that name to hold no ink."""
    return _kind(path) in _ANYTHING


def _kind(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path).suffix.lower()
