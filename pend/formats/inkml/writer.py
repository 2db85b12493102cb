"""InkML with absolute values, and a group for each piece."""

from collections.abc import Iterable, Iterator

import numpy as np

from pend.core.ink import Ink
from pend.formats.markup import escaped
from pend.formats.traces import decimal, drawn, left_out

_CHANNELS = [
    '<channel name="X" type="decimal"/>',
    '<channel name="Y" type="decimal"/>',
    '<channel name="T" type="decimal" units="ms"/>',
    '<channel name="F" type="decimal" min="0" max="1"/>',
]


def write(pieces: Iterable[Ink]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<ink xmlns="http://www.w3.org/2003/InkML">\n'
    current = None
    for count, ink in enumerate(pieces, 1):
        traces = drawn(ink)
        missing = np.isnan(np.concatenate([left_out(), *traces]))
        regular = [n for n in range(4) if not missing[:, n].any()]
        intermittent = [n for n in range(4) if n not in regular and not missing[:, n].all()]
        if (form := _format(regular, intermittent)) != current:
            yield f"  <context><traceFormat>{form}</traceFormat></context>\n"
            current = form
        yield "  <traceGroup>\n"
        notes = {"piece": count, "truth": ink.text, "writer": ink.writer}
        for kind, note in (notes | {"page": ink.extra.get("page")}).items():
            if note is not None:
                space = ' xml:space="preserve"' if str(note) != str(note).strip() else ""
                yield f'    <annotation type="{kind}"{space}>{escaped(str(note))}</annotation>\n'
        for trace in traces:
            rows = trace[:, regular + intermittent].tolist()
            points = ", ".join(" ".join(map(decimal, row)) for row in rows)
            yield f"    <trace>{points.replace('nan', '?')}</trace>\n"
        yield "  </traceGroup>\n"
    yield "</ink>\n"


def _format(regular: list[int], intermittent: list[int]) -> str:
    always, sometimes = ("".join(_CHANNELS[n] for n in part) for part in (regular, intermittent))
    return always + (f"<intermittentChannels>{sometimes}</intermittentChannels>" * bool(sometimes))
