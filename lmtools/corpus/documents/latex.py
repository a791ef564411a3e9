"""LaTeX, parsed by pylatexenc. No macro is run, and \\input is not followed."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc.macrospec import EnvironmentSpec, LatexContextDb, MacroSpec

from lmtools.corpus.documents import prose
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import Rule, cleaned

# Ends a sentence. Unicode sets this character aside for a program's own use.
_BREAK = "\ufdd1"
_CODE = (
    "[vV]erbatim|lstlisting|minted|alltt|comment|algorithmic|tikzpicture|picture|thebibliography|filecontents"
)
_MATHS = "equation|eqnarray|align|alignat|flalign|gather|multline|displaymath"


def _environments(names: str) -> re.Pattern[str]:
    return re.compile(rf"\\begin\{{((?:{names})\*?)\}}.*?(?:\\end\{{\1\}}|\Z)", re.DOTALL)


# The parser would stumble over code, and spend most of its time on formulas.
_BEFORE_PARSING = (
    Rule("labels and comments", re.compile(r"^[ \t]*%.*\n", re.MULTILINE)),
    Rule(
        "front matter",
        re.compile(r"\A.*?^[^%\n]*?\\begin\{document\}|^\\end\{document\}.*", re.DOTALL | re.MULTILINE),
    ),
    Rule(prose.CODE, _environments(_CODE), replacement=_BREAK),
    Rule(prose.DISPLAYED_MATHS, _environments(_MATHS), replacement=_BREAK),
)
_VERB = re.compile(r"\\(?:verb\*?|lstinline)([^\w\s{\[])(.*?)\1")
# The arguments that follow a command, as the parser leaves them: options, a star, and groups.
_OPTIONS = re.compile(r"\*?(?:\[[^\[\]\n]*\]|<[\d,+-]+>)*")
_LINES = re.compile(
    r"(?:sub)*(?:section|paragraph)|chapter|part|caption|(?:frame|sub)?title|item|par|newline|\\"
)
_MARKS = re.compile(r".*cite.*|footnotemark|label|index")
_UNSAID = re.compile(
    r"(?:re)?new.*|provide.*|def|let|set.*|add.*|[hv]space|include.*|input|usepackage|bibliography.*|.*style|color"
    r"|author|date|thanks|mark(?:both|right)|rule|cline|url"
)
_REFERENCES = re.compile(r"(?:eq|page|auto|[cC]|name)?ref")
_STYLES = re.compile(r"text(?!tt).*|emph|underline|uline|[mf]box|alert|href|multi(?:column|row)")
_NAMES = {
    "LaTeX": "LaTeX",
    "LaTeXe": "LaTeX",
    "TeX": "TeX",
    "%": "%",
    "&": "＆",
    "$": "＄",
    "#": "#",
    "_": "_",
    " ": " ",
}
_SWITCHES = re.compile(
    r"bf|it|em|gt|mc|rm|sf|tt|noindent|q?quad|[lL]arge|small|.*(?:size|series|family|shape|skip)|\W"
)
_PARTICLE = re.compile(r"\s*[はがをにのとでもへや]")


class _Reader:
    def __init__(self, dropped: Counter[str]) -> None:
        self._dropped = dropped
        self.footnotes: list[str] = []

    def text(self, nodes: Sequence[Any]) -> str:
        return "".join(self._pieces(list(reversed(nodes))))

    def _pieces(self, waiting: list[Any]) -> Iterator[str]:
        while waiting:
            node = waiting.pop()
            if isinstance(node, tex.LatexCharsNode):
                yield node.chars.replace("&", _BREAK).replace("~", " ")
            elif isinstance(node, tex.LatexGroupNode):
                yield self.text(node.nodelist)
            elif isinstance(node, tex.LatexMathNode) and node.displaytype == "inline":
                yield prose.formula(self._dropped)
            elif isinstance(node, tex.LatexMathNode):
                self._dropped[prose.DISPLAYED_MATHS] += 1
                yield _BREAK
            elif isinstance(node, tex.LatexEnvironmentNode):
                inside = list(reversed(node.nodelist))
                titles = filter(JAPANESE.search, map(self.text, _arguments(inside)))
                yield _BREAK.join(["", *titles, "".join(self._pieces(inside)), ""])
            elif isinstance(node, tex.LatexMacroNode):
                yield self._command(node.macroname, waiting)

    def _command(self, name: str, waiting: list[Any]) -> str:
        if name in _NAMES:
            return _NAMES[name]
        if name == "item":
            return _BREAK
        arguments = _arguments(waiting)
        if _MARKS.fullmatch(name) or (_UNSAID.fullmatch(name) and not _LINES.fullmatch(name)):
            self._dropped[prose.MARKS if _MARKS.fullmatch(name) else "commands"] += 1
            return ""
        if _REFERENCES.fullmatch(name):
            return prose.formula(self._dropped)
        texts = list(map(self.text, arguments)) or [""]
        if name in ("footnote", "footnotetext", "marginpar"):
            self.footnotes += texts
            return ""
        if name.lower().endswith("ruby"):
            self._dropped[prose.RUBY] += 1
            return texts[0].replace("|", "")
        if name in ("texttt", "code", "lstinline", "mintinline"):
            return prose.inline_code(texts[-1], self._dropped)
        if _LINES.fullmatch(name):
            return f"{_BREAK}{texts[-1]}{_BREAK}"
        if _STYLES.fullmatch(name):
            return texts[-1]
        # The author's own command. Before a particle, it stood for a word.
        said = next(filter(JAPANESE.search, texts), "")
        if (
            not said
            and waiting
            and _PARTICLE.match(getattr(waiting[-1], "chars", ""))
            and not _SWITCHES.fullmatch(name)
        ):
            return prose.formula(self._dropped)
        return said


def _arguments(waiting: list[Any]) -> list[Sequence[Any]]:
    """Take the groups that come next off `waiting`, which has the next node last. Options in brackets go too."""
    groups = []
    while waiting:
        node = waiting[-1]
        options = _OPTIONS.match(node.chars) if isinstance(node, tex.LatexCharsNode) else None
        if isinstance(node, tex.LatexGroupNode):
            groups.append(waiting.pop().nodelist)
        elif options and options[0] == node.chars:
            waiting.pop()
        else:
            if options:
                node.chars = node.chars[options.end() :]
            break
    return groups


def prose_of(source: str, dropped: Counter[str]) -> str:
    def verbatim(found: re.Match[str]) -> str:
        return re.sub(r"[_#$]", r"\\\g<0>", prose.inline_code(found[2], dropped))

    source = cleaned(_VERB.sub(verbatim, source), _BEFORE_PARSING, dropped)
    source = re.sub(r"\n[ \t]*\n", _BREAK + "\n", source)
    commands = LatexContextDb()
    commands.set_unknown_macro_spec(MacroSpec(""))
    commands.set_unknown_environment_spec(EnvironmentSpec(""))
    nodes, _, _ = tex.LatexWalker(source, commands, tolerant_parsing=True).get_latex_nodes()
    reader = _Reader(dropped)
    text = _BREAK.join([reader.text(nodes), *reader.footnotes])
    return prose.unwrapped(text).replace(_BREAK, "\n")
