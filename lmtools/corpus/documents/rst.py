"""reStructuredText, parsed by docutils, with Sphinx's directives and roles."""

import re
from typing import Any, ClassVar

from docutils import nodes
from docutils.core import publish_doctree
from docutils.parsers.rst import Directive, directives, roles

from lmtools.corpus.documents import prose
from lmtools.corpus.dropped import CODE, COMMENTS, FRONT_MATTER, MARKS, MARKUP, Dropped
from lmtools.corpus.normalise import JAPANESE

_SETTINGS = {
    "_disable_config": True,
    "file_insertion_enabled": False,
    "raw_enabled": False,
    "report_level": 5,
    "halt_level": 5,
    "line_length_limit": 1 << 20,
}
_DIRECTIVE = re.compile(r"\.\. +([\w:.+-]+?) ?::")
_ROLE = re.compile(r":([\w:.+-]+):`")
_OPTION = re.compile(r":[\w-]+:(?: |$)")
_DROPPED: dict[type, str] = {
    nodes.literal_block: CODE,
    nodes.doctest_block: CODE,
    nodes.comment: COMMENTS,
    nodes.substitution_definition: COMMENTS,
    nodes.docinfo: FRONT_MATTER,
    nodes.footnote_reference: MARKS,
    nodes.citation_reference: MARKS,
    nodes.label: MARKS,
    nodes.raw: MARKUP,
}


class _AnyDirective(Directive):  # type: ignore[misc]
    """Replaces every directive, so that none runs code, reads a file or fails as unknown."""

    has_content = True
    option_spec: ClassVar[dict[str, Any]] = {}

    def run(self) -> list[nodes.Node]:
        if prose.CODE_DIRECTIVE.fullmatch(self.name):
            return [nodes.literal_block("", "\n".join(self.content))]
        content = self.content
        container = nodes.container()
        # The argument and the options come first. Of those, only a title or a note's text is prose.
        for number, line in enumerate(content):
            if not line.strip():
                break
            if _OPTION.match(line.strip()) or (
                number == 0 and (self.name == "figure" or not JAPANESE.search(line))
            ):
                if JAPANESE.search(line):
                    container += nodes.raw("", line)
                content[number] = ""
        self.state.nested_parse(content, self.content_offset, container)
        return [container]


def _text(node: Any, dropped: Dropped) -> str:
    if isinstance(node, nodes.Text):
        return str(node.astext()).replace("\n", "\r")
    if type(node) in _DROPPED:
        dropped.add(_DROPPED[type(node)], node.astext())
        return ""
    if isinstance(node, nodes.target) and not node.children:
        # Only explicit targets are counted, since that of an inline link repeats the link's text.
        if node.rawsource.startswith(".."):
            dropped.add(MARKUP, node.rawsource)
        return ""
    if isinstance(node, nodes.literal):
        return prose.inline_code(node.astext(), dropped)
    if isinstance(node, nodes.system_message):
        # What docutils could not parse, such as a misaligned table, is still the author's text.
        return "".join(
            f"\n{block.astext()}\n" for block in node.findall(nodes.literal_block) if node["level"] > 2
        )
    text = "".join(_text(child, dropped) for child in node.children)
    return text if isinstance(node, nodes.Inline) else f"\n{text}\n"


def prose_of(text: str, dropped: Dropped) -> str:
    def any_role(
        name: str, _raw: str, content: str, *_: Any, **__: Any
    ) -> tuple[list[nodes.Node], list[Any]]:
        return [nodes.Text(prose.role_text(name, nodes.unescape(content), dropped))], []

    dropped.count_file_letters(text)
    for name in set(_DIRECTIVE.findall(text)) - {"replace"}:
        directives.register_directive(name.lower(), _AnyDirective)
    for name in set(_ROLE.findall(text)):
        roles.register_local_role(name, any_role)
    lines = _text(publish_doctree(text, settings_overrides=_SETTINGS), dropped).split("\n")
    return "\n".join(prose.unwrapped(line.replace("\r", "\n")) for line in lines)
