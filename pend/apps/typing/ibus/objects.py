"""IBus's objects as D-Bus variants: a type name, attachments, then the fields."""

from typing import Any

Variant = tuple[str, Any]

ENGINE, SPARE_ENGINE = "pend", "pend-spare"
STATE_KEY = "InputMode"  # the one property whose symbol GNOME shows in its top bar

_UNDERLINE, _SINGLE = 1, 1
_SYSTEM_ORIENTATION = 2
_SYMBOLS = {"connected": "✎", "writing": "✍", "paused": "⏸", "offline": "✕"}


def text(string: str, underlined: bool = False) -> Variant:
    line = _object("IBusAttribute", "uuuu", _UNDERLINE, _SINGLE, 0, len(string))
    return _object("IBusText", "sv", string, _object("IBusAttrList", "av", [line] * underlined))


def lookup_table(candidates: list[str], selected: int) -> Variant:
    texts = [text(candidate) for candidate in candidates]
    fields: tuple[object, ...] = (
        max(1, len(texts)),
        selected,
        True,
        True,
        _SYSTEM_ORIENTATION,
        texts,
        [],
    )
    return _object("IBusLookupTable", "uubbiavav", *fields)


def state_property(state: str) -> Variant:
    label, tip = text(f"pend: {state}"), text("")
    fields = (STATE_KEY, 0, label, "", tip, False, True, 0, properties(), text(_SYMBOLS[state]))
    return _object("IBusProperty", "suvsvbbuvv", *fields)


def properties(*items: Variant) -> Variant:
    return _object("IBusPropList", "av", list(items))


def component() -> Variant:
    about = "Handwriting input"
    engines = [
        _object(
            "IBusEngineDesc",
            "ssssssssussssssss",
            *(name, "pend", about, "other", "MIT", "", "input-tablet"),
            "default",  # the keyboard keeps its layout
            *(0, "", _SYMBOLS["connected"], "", "", "", "", "", STATE_KEY),
        )
        for name in (ENGINE, SPARE_ENGINE)
    ]
    fields: tuple[object, ...] = (
        "org.freedesktop.IBus.Pend",
        about,
        "1",
        "MIT",
        "",
        "",
        "",
        "",
        [],
        engines,
    )
    return _object("IBusComponent", "ssssssssavav", *fields)


def first_field(variant: Variant) -> str:
    """The string of a text, or the name of an engine."""
    return str(variant[1][2])


def _object(kind: str, signature: str, *fields: object) -> Variant:
    return f"(sa{{sv}}{signature})", (kind, {}, *fields)
