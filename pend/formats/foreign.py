"""Files that pend knows but does not read, and what to export them as."""

import re

from pend.core.faults import InkFault, NoInk

SABER = "pend reads no Saber note; export it from Saber as PDF"

_WRITE = "pend reads no Stylus Labs Write document; export it from Write as PDF"
_SIGNATURES = {
    rb"\xe4\x52\x5c\x7b": "pend reads no OneNote section; export it from OneNote as PDF",
    rb"....ftyp(hei[cx]|mif1|avif)": "pend reads no HEIC or AVIF; save the photo as JPEG",
    rb"RNOTE-\xce\xa6\xce\x9b": "pend does not know this form of Rnote file; export it as .xopp",
    rb"....[\x10\x12]v\0.\0\0\0.{0,4}[\x10\x12]ni\0": SABER,
    rb'\s*\{\s*"v"\s*:\s*\d+\s*,\s*"ni"\s*:': SABER,
    rb"""\s*<.*(id=["']write-document|class=["']write-(page|content)["' ][^>]*ruling)""": _WRITE,
    rb"""\s*<.*<object[^>]*_page\d+\.svgz?["']""": _WRITE,
}


def refuse_foreign(head: bytes, name: str) -> None:
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NoInk("pend reads no old or locked Office file; save it as .pptx or CSV")
    for signature, message in _SIGNATURES.items():
        if re.match(signature, head[:8192], re.DOTALL):
            raise InkFault(message)
    if name.lower().endswith((".sbn", ".sbn2")):
        raise InkFault(SABER)
