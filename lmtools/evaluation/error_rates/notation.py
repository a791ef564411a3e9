"""The notation in references and hypotheses: tags, `+POS`, markers and sclite's alternatives."""

import re
import string
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Literal, NamedTuple

from lmtools.corpus.limits import MAX_TAG_DEPTH
from lmtools.corpus.normalise import INVISIBLE, JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import TAG_START, TagParser, is_response
from lmtools.corpus.speech.untagged import is_filler_form
from lmtools.evaluation.error_rates.lattice import PAUSE_UNIT, Alternatives, ScoredUnit, WordNetwork
from lmtools.evaluation.transcripts.special_tokens import plain_text
from lmtools.symbols import BOS, EOS, FILLER_POS, FILLER_SUFFIX, SP, UNK, surface_of

# The signs of `{ a / b / @ }`. They hold a space, so no word can be taken for one.
_OPEN, _OR, _CLOSE = " {", " /", " }"
_SIGNS = (_OPEN, _OR, _CLOSE)
_EMPTY_ALTERNATIVE = "@"
# The slash of 助詞/係助詞 separates no alternatives.
_SIGN = re.compile(r"\+[^\s{}/]*[詞辞号][^\s{}]*|(?P<sign>[{}/｛｝／])")
# J-CRe3's {a|b} is a tag.
_BARS_IN_BRACES = re.compile(r"[{｛][^{}/]*[|｜]")
_MAY_HAVE_TAGS = re.compile("[(<{|（＜｛｜]")
# (Tシャツ) is an optional word. On a line with other tags, it is the tag (T シャツ) without its space.
_BRACKET_OF_WORD = re.compile(r"[(（](?=[A-ZＡ-Ｚ][^\sぁ-ゖ)）][^;；|｜()（）]*[)）])")
_PAUSE_MARKER = re.compile(r"<sp>(?::[0-9.]+)?|<sil>")
BOUNDARY_TOKENS = frozenset((BOS, EOS, "silB", "silE", "<eps>"))
# What may follow a word's plus: a part of speech, perhaps with a reading; a Latin tag; or a reading and a class number.
_ANNOTATION = re.compile(
    r"""
      (?:[^+]*\+)* (?:\w{1,3}詞|接[頭尾]辞|(?:補助)?記号|空白|言い(?:よど|淀)み|フィラー) (?:[-+/,:].*)?
    | [A-Za-z][!-~]*
    | [^+0-9]+\+[0-9/]+
    """,
    re.VERBOSE,
)
_FORMULA_IN_JAPANESE = re.compile(r"[ぁ-ゖ][A-Za-z]+\+[A-Za-z]")
_INNER_PLUS = re.compile(r"[^+]\+[^+\d]")
_FRAGMENT = re.compile("言い(?:よど|淀)み")
# With `is_filler_form`, the interjections that CSJ tags as hesitations.
_HESITATION = re.compile("[あいうえおんとま]ー*|うー+んー*|[あそ]ー*ん?のー*|(?:[あえん]|うー*ん)ー*っ?とー*")
# sclite ignores the case of ASCII letters.
_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)


class Token(NamedTuple):
    """A token without its `+POS`, and its role. An `edge` is a sentence boundary, or a label such as <blank>."""

    text: str
    role: Literal["word", "filler", "fragment", "unknown", "pause", "edge"]


def _untagged(source: Source, line: int, text: str) -> Iterator[str]:
    """The tokens of a text, with a transcript's fillers as `+F` and its pauses as `<sp>`."""
    if not TAG_START.search(text):
        text = _BRACKET_OF_WORD.sub("( ", text)
    parser = TagParser(source)
    parser.feed(_PAUSE_MARKER.sub(SP, text), line)
    for part in parser.finish():
        if isinstance(part, str):
            yield from part.split()
        elif part.kind == "filler":
            yield part.form + FILLER_SUFFIX
        elif part.kind == "unknown":
            yield UNK
        else:
            yield part.form or SP


def _cut_at_signs(source: Source, line: int, text: str) -> Iterator[str]:
    """The signs of alternatives, and the text between them."""
    depth = position = 0
    for found in _SIGN.finditer(text):
        sign = " " + unicodedata.normalize("NFKC", found["sign"] or "")
        if not found["sign"] or (sign == _OR and not depth):
            continue
        depth += (sign == _OPEN) - (sign == _CLOSE)
        if depth < 0:
            raise source.error(line, "a } closes nothing; write alternatives as { a / b }")
        if depth > MAX_TAG_DEPTH:
            raise source.error(line, f"braces nest more than {MAX_TAG_DEPTH} deep; close them")
        yield text[position : found.start()].strip()
        yield sign
        position = found.end()
    if depth:
        raise source.error(line, "a { is never closed; write alternatives as { a / b }")
    yield text[position:].strip()


def tokens_of(source: Source, line: int, text: str) -> list[str]:
    """Cut an utterance at its spaces and at the signs of alternatives, and resolve a Japanese transcript's tags.

    The result has tokens as a decoder would write them, and the signs that `network_of` reads.
    """
    text = plain_text(text)
    is_japanese = JAPANESE.search(text) is not None
    has_bars = is_japanese and _BARS_IN_BRACES.search(text)
    parts = [text] if has_bars else _cut_at_signs(source, line, text)
    tokens = []
    for part in parts:
        if part in _SIGNS:
            tokens.append(part)
        elif is_japanese and _MAY_HAVE_TAGS.search(part):
            tokens += _untagged(source, line, part)
        else:
            tokens += part.split()
    return tokens


def has_alternatives(tokens: Sequence[str]) -> bool:
    return _OPEN in tokens


def folded(word: str) -> str:
    """The word in NFKC with ASCII letters in capitals, so that width and case make no difference."""
    return unicodedata.normalize("NFKC", INVISIBLE.sub("", word)).translate(_UPPER)


def _is_filler(surface: str, annotation: str) -> bool:
    if annotation == FILLER_POS:
        return True
    form = folded(surface).removeprefix("(")
    if is_response(form):
        return False
    is_hesitation = is_filler_form(form) or _HESITATION.fullmatch(form) is not None
    return "フィラー" in annotation or ("感動詞" in annotation and is_hesitation)


@lru_cache(maxsize=1 << 16)
def _read_token(token: str, in_annotated_line: bool) -> Token:
    surface = surface_of(token)
    closing = ")" if token.endswith(")") and surface != token else ""
    annotation = token[len(surface) + 1 :].removesuffix(closing)
    is_annotated = _ANNOTATION.fullmatch(annotation) and not _FORMULA_IN_JAPANESE.search(token)
    if not (in_annotated_line or is_annotated):
        surface, annotation, closing = token, "", ""
    if surface in BOUNDARY_TOKENS or not plain_text(token).strip():
        return Token("", "edge")
    if surface == "sp" or _PAUSE_MARKER.fullmatch(surface):
        return Token("", "pause")
    if surface in ("、", "。"):
        return Token(surface, "pause")
    if surface.lower() == UNK:
        return Token(UNK, "unknown")
    if _FRAGMENT.search(annotation):
        return Token(surface + closing, "fragment")
    return Token(surface + closing, "filler" if _is_filler(surface, annotation) else "word")


def classify_tokens(tokens: Sequence[str]) -> list[Token]:
    """Classify each token. The plus of 1+1 or C++ starts no `+POS`, unless most tokens of the line have one."""
    with_plus = sum(map(bool, map(_INNER_PLUS.search, tokens))) if "+" in "".join(tokens) else 0
    is_annotated = with_plus > max(len(tokens) / 2, 1)
    return list(map(_read_token, tokens, repeat(is_annotated)))


def runs_in(tokens: Sequence[str]) -> list[list[Token]]:
    """The runs of tokens before, between and after the signs of alternatives."""
    runs: list[list[Token]] = [[]]
    for written, token in zip(tokens, classify_tokens(tokens), strict=True):
        if written in _SIGNS:
            runs.append([])
        elif written != _EMPTY_ALTERNATIVE and token.role != "edge":
            runs[-1].append(token)
    return runs


def network_of(tokens: Sequence[str], words_of_runs: Iterable[list[ScoredUnit]]) -> WordNetwork:
    """Put an utterance's alternatives together, given the words of each of `runs_in(tokens)`."""
    first_words, *later_words = words_of_runs
    network: WordNetwork = [*first_words]
    open_choices = [Alternatives([network])]
    signs = [token for token in tokens if token in _SIGNS]
    for sign, words in zip(signs, later_words, strict=True):
        if sign == _OPEN:
            choice = Alternatives([[]])
            open_choices[-1].branches[-1].append(choice)
            open_choices.append(choice)
        elif sign == _OR:
            open_choices[-1].branches.append([])
        else:
            open_choices.pop()
        open_choices[-1].branches[-1] += words
    return network


def _literal_words(run: Sequence[Token], *, with_fillers: bool) -> list[ScoredUnit]:
    words = []
    for token in run:
        text = token.text if token.role == "unknown" else folded(token.text)
        is_unscored = token.role == "fragment" or (token.role == "filler" and not with_fillers)
        if token.role == "pause":
            words.append(PAUSE_UNIT)
        elif is_unscored or not text:
            continue
        elif len(text) > 2 and text[0] + text[-1] == "()":
            words.append(ScoredUnit(text[1:-1], "optional"))
        else:
            words.append(ScoredUnit(text))
    return words


def literal_network(tokens: Sequence[str], *, with_fillers: bool) -> WordNetwork:
    """A network with a word for each token, as sclite reads it. Fillers count only `with_fillers`; fragments never."""
    return network_of(tokens, [_literal_words(run, with_fillers=with_fillers) for run in runs_in(tokens)])
