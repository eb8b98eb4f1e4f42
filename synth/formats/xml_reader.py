"""XML as a light tree with line numbers. No entity is ever resolved, and nothing is fetched."""

from dataclasses import dataclass, field
from xml.parsers import expat

from synth_evaluators.model import InputError

from .limits import MAX_DEPTH, too_deep


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, *tags: str) -> list["Element"]:
        """The elements reached by following these tags down."""
        found = [self]
        for tag in tags:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def text_at(self, *tags: str) -> str | None:
        found = self.all(*tags)
        return found[0].text.strip() if found else None


def parse_xml(text: str, file: str) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
    skipped_lines = text[: len(text) - len(text.lstrip())].count("\n")

    def line() -> int:
        return parser.CurrentLineNumber + skipped_lines

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_DEPTH:
            raise too_deep(file, line())
        element = Element(tag.rpartition(":")[2], attributes, line())
        open_elements[-1][0].children.append(element)
        open_elements.append((element, []))

    def end(_tag: str) -> None:
        element, pieces = open_elements.pop()
        element.text = "".join(pieces).strip() if element.children else "".join(pieces)

    def refuse_entity(name: str, *_details: object) -> None:
        problem = f"XML entities are never resolved, and this file has {name[:40]!r}"
        raise InputError(problem, "Write its text out in full", file=file, place=f"line {line()}")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: open_elements[-1][1].append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except (expat.ExpatError, UnicodeError) as error:
        problem = f"this is not XML: {expat.ErrorString(parser.ErrorCode) or error}"
        remedy = "Check the tags there, and write & as &amp;"
        raise InputError(problem, remedy, file=file, place=f"line {line()}") from None
    return open_elements[0][0].children[0]
