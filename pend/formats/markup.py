"""XML by local names and with line numbers. It expands no entity and follows no link."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape

from pend.core import limits
from pend.core.faults import InkFault, at_line, too_large
from pend.formats.traces import number

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    """By local name, and also by the name as written."""
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default)

    def number(self, name: str, default: float) -> float:
        with at_line(self.line):
            value = number(self.attributes[name]) if name in self.attributes else default
            if value is not default and not abs(value) <= limits.MAGNITUDE:
                raise InkFault(f"`{name}` is NaN or too large; fix or remove it")
        return value

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def descendants(self, tag: str | None = None) -> Iterator["Element"]:
        for child in self.children:
            if tag in (None, child.tag):
                yield child
            if child.children:
                yield from child.descendants(tag)


def parse(text: str, first_line: int = 1) -> Element:
    """The root element."""
    document = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(document)) + first_line - 1
    parser = expat.ParserCreate()
    opened: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if count > limits.PARTS:
            raise too_large("the XML", limits.PARTS, "elements")
        if len(opened) > limits.DEPTH:
            raise too_large("the XML", limits.DEPTH, "levels")
        local = {name.partition(":")[2]: v for name, v in attributes.items() if ":" in name}
        line = parser.CurrentLineNumber + skipped
        element = Element(tag.rpartition(":")[2], local | attributes, line)
        opened[-1][0].children.append(element)
        opened.append((element, []))

    def end(_tag: str) -> None:
        element, parts = opened.pop()
        element.text = "".join(parts)

    def refuse(*_declaration: object) -> NoReturn:
        raise InkFault(
            "the XML declares entities or defaults, which pend never expands; remove them"
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda part: opened[-1][1].append(part)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(document, True)
    except InkFault as fault:
        raise InkFault(str(fault), parser.CurrentLineNumber + skipped) from None
    except expat.ExpatError as error:
        cause = f"the XML is broken or cut off ({expat.ErrorString(error.code)})"
        raise InkFault(f"{cause}; fix it or save it again", error.lineno + skipped) from None
    finally:
        # They refer to the parser, and the circle would keep the whole tree for a while.
        parser.StartElementHandler = parser.EndElementHandler = parser.CharacterDataHandler = None
    return opened[0][0].children[0]


def escaped(text: str) -> str:
    """Text that is safe in an element or between double quotes, and keeps its white space."""
    references = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
    return escape(_NOT_XML.sub("\ufffd", text), references)
