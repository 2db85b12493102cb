"""What can take the place of the canvas: a word to correct, the signs, the languages, the modes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QLocale, QRectF

from pend.apps.editing.choices import Choice, Form, choices
from pend.apps.editing.document import Entry, runs_left
from pend.apps.editing.line import Line, Placed, Shown
from pend.apps.panel.controls import GAP, Action, Control, Look, advance
from pend.apps.panel.joining import joined_forms

CELL_PX = 44
MODES = {
    "text": ("abc", "Text", "Words and sentences"),
    "code": ("{ }", "Code", "Commands and program text"),
    "number": ("123", "Number", "Digits and their signs"),
    "address": ("@", "Address", "URLs, e-mail addresses and paths"),
}

# Whether a space goes before a sign, and after it.
_CLOSING, _OPENING, _JOINING, _APART = (False, True), (True, False), (False, False), (True, True)
SIGNS = {
    **dict.fromkeys(".,?!:;", _CLOSING),
    **dict.fromkeys("'\"-_/\\@^", _JOINING),
    **{"(": _OPENING, ")": _CLOSING, "[": _OPENING, "]": _CLOSING},
    **{"{": _OPENING, "}": _CLOSING, "<": _APART, ">": _APART},
    **dict.fromkeys("|&+=*", _APART),
    **dict.fromkeys("#$~`", _OPENING),
    **{"%": _CLOSING, "€": _OPENING, "£": _OPENING, "§": _APART, "°": _CLOSING},
    **{"–": _APART, "…": _CLOSING, "“": _OPENING, "”": _CLOSING, "×": _APART, "÷": _APART},
}
_ARABIC_SIGNS = {",": "،", ";": "؛", "?": "؟", "“": "«", "”": "»"}
_USUAL_SIGNS = tuple(SIGNS)
SIGNS |= {own: SIGNS[usual] for usual, own in _ARABIC_SIGNS.items()}

_INSET = 8
_CHOICE_HEIGHT = 38
_CELL_WIDTH = 52


@dataclass
class Page:
    controls: list[Control]
    title: str
    groups: list[QRectF] = field(default_factory=list)
    """Each holds the forms of one choice."""
    cells: list[tuple[QRectF, str]] = field(default_factory=list)
    line: Line | None = None
    """The word in the cells, to be written over."""


def word_page(entry: Entry, canvas: QRectF) -> Page:
    room = canvas.adjusted(_INSET, _INSET, -_INSET, -_INSET)
    row = QRectF(room.left(), room.bottom() - _CHOICE_HEIGHT, room.width(), _CHOICE_HEIGHT)
    above = QRectF(room.left(), room.top(), room.width(), row.top() - room.top() - _INSET)
    side = QRectF(above.right() - 40, above.top(), 40, 38)
    controls = [
        Control(("close_page",), side, Look.QUIET, icon="close", hint="Leave it as it is"),
        Control(("choose", entry, ""), side.translated(0, 42), Look.QUIET, "", "trash", "Delete"),
    ]
    page = Page(controls, "Tap the right word, or write over a letter")
    _add_cells(page, entry, above.adjusted(46, 0, -46, 0))
    _add_choices(page, entry, row)
    return page


def signs_page(script: str | None, canvas: QRectF) -> Page:
    own = _ARABIC_SIGNS if script == "arabic" else {}
    signs = (own.get(sign, sign) for sign in _USUAL_SIGNS)
    items = [(("sign", sign), sign, "", False) for sign in signs]
    return Page(_grid(items, canvas, rows=3, widest=80, text_px=19), "Signs")


def languages_page(names: Sequence[str], current: str, canvas: QRectF) -> Page:
    listed = dict.fromkeys([*names, current])
    items = [(("language", name), language_name(name), "", name == current) for name in listed]
    rows = min((len(items) + 3) // 4, 3)
    return Page(_grid(items, canvas, rows, widest=170, text_px=16), "Language")


def modes_page(current: str, canvas: QRectF) -> Page:
    items = [
        (("mode", mode), name, hint, mode == current) for mode, (_, name, hint) in MODES.items()
    ]
    return Page(_grid(items, canvas, rows=1, widest=170, text_px=16), "What you write")


def language_name(codes: str) -> str:
    def one(code: str) -> str:
        locale = QLocale(code)
        if locale.language() == QLocale.Language.C:
            return code
        # These two carry the name of a country.
        name = {"en": "English", "es": "Español"}.get(code) or locale.nativeLanguageName()
        return name[:1].upper() + name[1:] if name else code

    return " + ".join(map(one, codes.split("+")))


def _grid(
    items: Sequence[tuple[Action, str, str, bool]],
    canvas: QRectF,
    rows: int,
    widest: float,
    text_px: int,
) -> list[Control]:
    room, columns = canvas.adjusted(_INSET, _INSET, -_INSET, -_INSET), -(-len(items) // rows)
    across = min((room.width() + GAP) / columns, widest)
    down = min((room.height() + GAP) / rows, 60)
    left = room.center().x() - (across * columns - GAP) / 2
    top = room.center().y() - (down * rows - GAP) / 2
    controls = []
    for number, (action, label, hint, on) in enumerate(items):
        row, column = divmod(number, columns)
        x, y = round(left + column * across), round(top + row * down)
        rect = QRectF(x, y, int(across - GAP), int(down - GAP))
        controls.append(Control(action, rect, Look.CHOICE, label, "", hint, text_px, on))
    return controls


def _add_cells(page: Page, entry: Entry, room: QRectF) -> None:
    """One for each character, and an empty one at each end."""
    characters = ["", *joined_forms(entry.text), ""]
    width = min(_CELL_WIDTH, room.width() / len(characters))
    step = -width if runs_left(entry.text) else width
    start = round(room.center().x() - step * len(characters) / 2)
    edges = [start + step * number for number in range(len(characters) + 1)]
    page.cells = [
        (QRectF(min(edge, edge + step), room.top(), width, room.height()), character)
        for edge, character in zip(edges, characters, strict=False)
    ]
    inner, middle = edges[1:-1], room.center().y()
    box = min(inner), middle - 0.45 * CELL_PX, max(inner), middle + 0.45 * CELL_PX
    page.line = Line([Placed(entry, box, tuple(inner))], Shown.CELLS, 1 if step > 0 else -1)


def _add_choices(page: Page, entry: Entry, row: QRectF) -> None:
    """Each reading is one tap away, so the labels shorten and shrink until all fit."""
    short = choices(entry)
    whole = [c._replace(forms=tuple(Form(f.text, f.text) for f in c.forms)) for c in short]
    for offered, pixels in [(whole, 18), (whole, 17), *((short, n) for n in range(18, 9, -1))]:
        widths = [_widths(choice, pixels) for choice in offered]
        total = sum(map(sum, widths)) + GAP * (len(offered) - 1)
        if total <= row.width():
            break
    squeeze = min(row.width() / total, 1.0)
    x = row.center().x() - total * squeeze / 2
    for choice, own in zip(offered, widths, strict=True):
        start = round(x)
        for number, (form, width) in enumerate(zip(choice.forms, own, strict=True)):
            rect = QRectF(round(x), row.top(), round(x + width * squeeze) - round(x), row.height())
            stands = form.text == entry.text
            hint = "It is right as it stands" if stands else form.text
            size = max(pixels - 4, 10) if number else pixels
            action = "choose", entry, form.text
            page.controls.append(
                Control(action, rect, Look.FORM, form.label, "", hint, size, stands)
            )
            x += width * squeeze
        page.groups.append(QRectF(start, row.top(), round(x) - start, row.height()))
        x += GAP * squeeze


def _widths(choice: Choice, pixels: int) -> list[float]:
    first, *others = (form.label for form in choice.forms)
    small = max(pixels - 4, 10)
    return [
        max(advance(first, pixels) + 1.4 * pixels, 2.4 * pixels),
        *(max(advance(label, small) + 1.1 * small, 2.4 * small) for label in others),
    ]
