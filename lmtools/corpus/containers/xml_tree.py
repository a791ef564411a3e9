"""XML as a tree of the wanted elements, each with its line. Entities are refused, so nothing can expand."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from lmtools.corpus.limits import MAX_XML_DEPTH
from lmtools.corpus.source import Source

_FIRST_ELEMENT = re.compile(r"<([A-Za-z_][\w.:-]*)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)


@dataclass(slots=True)
class Element:
    """An element with its line number. It takes over the text and children of unwanted elements inside it."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def find(self, *tags: str) -> Iterator["Element"]:
        """The outermost elements below this one that have any of these tags, in order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            else:
                yield from child.find(*tags)


def root_tag(source: Source) -> str | None:
    if not source.head.lstrip().startswith("<"):
        return None
    found = _FIRST_ELEMENT.search(_COMMENT.sub("", source.head))
    return found[1] if found else None


def read_xml(source: Source, wanted: Collection[str]) -> Element:
    """Parse the file, and return a nameless root above the elements that have a `wanted` tag."""
    # The text is already decoded, whatever its declaration says.
    parser = expat.ParserCreate("utf-8")
    stack = [Element("", {}, 1)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_XML_DEPTH:
            raise source.error(parser.CurrentLineNumber, f"elements nest more than {MAX_XML_DEPTH} deep")
        if tag in wanted:
            element = Element(tag, attributes, parser.CurrentLineNumber)
            stack[-1].children.append(element)
            stack.append(element)
        else:
            stack.append(stack[-1])

    def refuse_entity(*_declaration: object) -> None:
        raise source.error(parser.CurrentLineNumber, "XML entities are not read; remove the <!DOCTYPE>")

    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _tag: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].text.append(text)
    try:
        parser.Parse(source.whole_text().lstrip(), True)
    except expat.ExpatError as error:
        message = f"the XML is broken ({expat.ErrorString(error.code)}); save or get the file again"
        raise source.error(error.lineno, message) from None
    return stack[0]
