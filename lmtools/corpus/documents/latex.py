"""LaTeX, parsed by pylatexenc. No macro is run, and \\input is not followed."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc.macrospec import EnvironmentSpec, LatexContextDb, MacroSpec

from lmtools.corpus.documents import prose
from lmtools.corpus.dropped import CODE, COMMANDS, DISPLAYED_MATHS, FRONT_MATTER, MARKS, MARKUP, RUBY, Dropped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import CleaningRule, cleaned

# Marks a sentence end. It is a Unicode noncharacter, which is reserved for a program's internal use.
_BREAK = "\ufdd1"
_CODE = (
    "[BL]?[vV]erbatim(?:tab)?|lstlisting|minted|alltt|comment|algorithmic|tikzpicture|picture|thebibliography"
    "|filecontents"
)
_MATHS = "equation|eqnarray|align|alignat|flalign|gather|multline|displaymath"
# Verbatim code, URLs and comments. They share one pattern because each hides the others:
# a % in a URL starts no comment, and a \begin in a comment starts no code.
_LITERAL = re.compile(
    rf"""
      \\begin\{{ (?P<environment> (?:{_CODE}) \*? ) \}} .*? \\end\{{ (?P=environment) \}}
    | \\ (?: verb\*? | lstinline (?:\[[^\]\n]*\])? | mintinline\{{\w+\}} )
      (?: (?P<bar>[^\w\s{{\[]) (?P<barred>[^\n]*?) (?P=bar) | \{{ (?P<braced>[^{{}}\n]*) \}} )
    | \\ (?: url | href | path | nolinkurl | includegraphics (?:\[[^\]\n]*\])? ) \{{ (?P<address>[^{{}}\n]*) \}}
    | \\[\\%]
    | (?P<comment> %[^\n]* (?: \n(?![ \t]*\n) )? )
    """,
    re.VERBOSE | re.DOTALL,
)
_OUTSIDE_THE_DOCUMENT = CleaningRule(
    FRONT_MATTER,
    re.compile(r"\A.*?\\begin\{document\}|\\end\{document\}(?!.*\\end\{document\}).*", re.DOTALL),
)
# As in TeX, a formula cannot span a blank line, so a stray $ does not swallow the text after it.
_IN_PARAGRAPH = r"(?:[^\\\n]|\\.|\n(?![ \t]*\n))"
_FORMULA = re.compile(
    rf"""
      (?P<displayed>
          \\begin\{{ (?P<environment> (?:{_MATHS}) \*? ) \}} .*? \\end\{{ (?P=environment) \}}
        | \\\[ {_IN_PARAGRAPH}*? \\\] | \$\$ {_IN_PARAGRAPH}*? \$\$ )
    | (?P<inline> \\\( {_IN_PARAGRAPH}*? \\\) | \$ (?:(?!。){_IN_PARAGRAPH})+? \$ )
    | (?P<stray> \$ | \\[\[\]()] )
    | \\[\\$]
    """,
    re.VERBOSE | re.DOTALL,
)
# A star, [options] and Beamer's <overlays> after a command. The parser returns them as plain text.
_OPTIONS = re.compile(r"\*?(?:\[[^\[\]\n]*\]|<[\d,+-]+>)*")
_LINE_ENDS = re.compile(r"par|newline|linebreak|(?:new|clear|cleardouble)page|pagebreak|\\")
_TITLES = re.compile(r"(?:sub)*(?:section|paragraph)|chapter|part|caption|(?:frame|sub)?title")
_CITATIONS_AND_LABELS = re.compile(r".*cite.*|label|index")
_DEFINITIONS = re.compile(
    r"(?:(?:re)?new|provide)(?:command|environment|theorem)|def|let|addcontentsline|markboth|setbeamer.*"
)
_UNSPOKEN = re.compile(
    r"new.*|set.*|add.*|[hv]space|include.*|input|usepackage|bibliography.*|.*(?:page|section)style|color"
    r"|author|date|thanks|markright|rule|cline"
)
_REFERENCES = re.compile(r"(?:eq|page|auto|[cC]|name)?ref")
_STYLES = re.compile(r"text(?!tt).*|emph|underline|uline|[mf]box|alert|colorbox|multi(?:column|row)")
# Which argument holds the text, for the styles where it is not the first.
_TEXT_GROUP = {"textcolor": 2, "colorbox": 2, "multicolumn": 3, "multirow": 3}
_FIXED_TEXTS = {
    "LaTeX": "LaTeX",
    "LaTeXe": "LaTeX",
    "TeX": "TeX",
    "%": "%",
    "&": "＆",
    "$": "＄",
    "#": "#",
    "_": "_",
    " ": " ",
    "item": _BREAK,
}
_SWITCHES = re.compile(
    r"bf|it|em|gt|mc|rm|sf|tt|noindent|centering|q?quad|[lL]arge|small|.*(?:size|series|family|shape|skip)|\W"
)
_PARTICLE = re.compile(r"\s*[はがをにのとでもへや]")
_READING = re.compile("[ぁ-ゖー|]+")


class _NodeReader:
    """Turns pylatexenc's nodes into text. `stack` holds the nodes still to be read, with the next one last."""

    def __init__(self, dropped: Dropped) -> None:
        self._dropped = dropped
        self.footnotes: list[str] = []

    def text(self, nodes: Sequence[Any]) -> str:
        return "".join(self._pieces(list(reversed(nodes))))

    def _pieces(self, stack: list[Any]) -> Iterator[str]:
        while stack:
            node = stack.pop()
            if isinstance(node, tex.LatexCharsNode):
                yield node.chars.replace("&", _BREAK).replace("~", " ")
            elif isinstance(node, tex.LatexGroupNode):
                yield self.text(node.nodelist)
            elif isinstance(node, tex.LatexEnvironmentNode):
                inside = list(reversed(node.nodelist))
                titles = filter(JAPANESE.search, self._texts(inside))
                yield _BREAK.join(["", *titles, "".join(self._pieces(inside)), ""])
            elif isinstance(node, tex.LatexMacroNode):
                yield self._command(node.macroname, stack)

    def _groups(self, stack: list[Any], limit: int | None = None) -> list[Any]:
        """Pop a command's {…} arguments off `stack`, up to `limit` of them, and discard its options."""
        groups: list[Any] = []
        while stack and not (groups and len(groups) == limit):
            node = stack[-1]
            if isinstance(node, tex.LatexGroupNode) and limit != 0:
                groups.append(stack.pop())
                continue
            options = _OPTIONS.match(node.chars) if isinstance(node, tex.LatexCharsNode) else None
            if not options or not options[0]:
                break
            if JAPANESE.search(options[0]):
                self._dropped.add(MARKUP, options[0])
            node.chars = node.chars[options.end() :]
            if not node.chars:
                stack.pop()
        return groups

    def _texts(self, stack: list[Any], limit: int | None = None) -> list[str]:
        return [self.text(group.nodelist) for group in self._groups(stack, limit)] or [""]

    def _source(self, stack: list[Any], limit: int | None = None) -> str:
        return "".join(group.latex_verbatim() for group in self._groups(stack, limit))

    def _command(self, name: str, stack: list[Any]) -> str:
        if name in _FIXED_TEXTS:
            return _FIXED_TEXTS[name]
        if _LINE_ENDS.fullmatch(name):
            self._groups(stack, 0)
            return _BREAK
        if _SWITCHES.fullmatch(name):
            return ""
        if _TITLES.fullmatch(name):
            return f"{_BREAK}{self._texts(stack, 1)[0]}{_BREAK}"
        if _CITATIONS_AND_LABELS.fullmatch(name) or name == "footnotemark":
            self._dropped.add(MARKS, self._source(stack, int(name != "footnotemark")))
            return ""
        if _DEFINITIONS.fullmatch(name) or _UNSPOKEN.fullmatch(name):
            self._dropped.add(COMMANDS, self._source(stack, None if _DEFINITIONS.fullmatch(name) else 1))
            return _BREAK.join(filter(JAPANESE.search, self._texts(stack)))
        if _REFERENCES.fullmatch(name):
            return prose.formula(self._source(stack, 1), self._dropped)
        if name in ("footnote", "footnotetext", "marginpar"):
            # Two statements, since reading this note may append a nested one to `footnotes`.
            note = self._texts(stack, 1)
            self.footnotes += note
            return ""
        if name.lower().endswith("ruby"):
            base = self._texts(stack, 1)[0]
            self._dropped.add(RUBY, self._source(stack, 1))
            return base.replace("|", "")
        if name in ("texttt", "code", "lstinline"):
            return prose.inline_code(self._texts(stack, 1)[0], self._dropped)
        if _STYLES.fullmatch(name):
            *settings, text = self._texts(stack, _TEXT_GROUP.get(name, 1))
            return "".join([*filter(JAPANESE.search, settings), text])
        return self._custom_command(stack)

    def _custom_command(self, stack: list[Any]) -> str:
        """The Japanese arguments of an unknown command. Without any, it is <unk> if a particle follows it."""
        texts = list(filter(JAPANESE.search, self._texts(stack)))
        if len(texts) == 2 and _READING.fullmatch(texts[1]):
            self._dropped.add(RUBY, texts.pop())
        if not texts and stack and _PARTICLE.match(getattr(stack[-1], "chars", "")):
            return prose.formula("", self._dropped)
        return _BREAK.join(texts)


def _without_literal(dropped: Dropped, found: re.Match[str]) -> str:
    code = found["barred"] or found["braced"]
    if code:
        return re.sub(r"[_#$]", r"\\\g<0>", prose.inline_code(code, dropped))
    if found["environment"]:
        dropped.add(CODE, found[0])
        return _BREAK
    if found["comment"] or found["address"] is not None:
        dropped.add("comments after %" if found["comment"] else MARKUP, found[0])
        return "" if found["comment"] else " "
    return found[0]


def _without_formula(dropped: Dropped, found: re.Match[str]) -> str:
    if found["displayed"]:
        dropped.add(DISPLAYED_MATHS, found[0])
        return _BREAK
    if found["inline"]:
        return prose.formula(found[0], dropped)
    return " " if found["stray"] else found[0]


def prose_of(source: str, dropped: Dropped) -> str:
    dropped.count_file_letters(source)
    # Removed first, since the parser would fail on code and spend most of its time on formulas.
    source = _LITERAL.sub(partial(_without_literal, dropped), source)
    source = cleaned(source, [_OUTSIDE_THE_DOCUMENT], dropped)
    source = _FORMULA.sub(partial(_without_formula, dropped), source)
    source = re.sub(r"\n[ \t]*\n", _BREAK + "\n", source)
    commands = LatexContextDb()
    commands.set_unknown_macro_spec(MacroSpec(""))
    commands.set_unknown_environment_spec(EnvironmentSpec(""))
    walker = tex.LatexWalker(source, commands, tolerant_parsing=True)
    reader = _NodeReader(dropped)
    text = _BREAK.join([reader.text(walker.get_latex_nodes()[0]), *reader.footnotes])
    return prose.unwrapped(text).replace(_BREAK, "\n")
