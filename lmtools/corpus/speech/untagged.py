"""Finding fillers by their form, in corpora that do not tag them."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from lmtools.corpus.document import Mark, Part
from lmtools.corpus.normalise import normalise_filler
from lmtools.runtime.lazy_regex import lazy_regex

_LONG = "[ー〜～]+"
# The と of えーと, unless it starts the next word.
_TO = f"っ?と(?!ころ|ても|っても|にかく|りあえず|きどき|もかく|もだち|なり|んでも|んかつ)(?:{_LONG})?"
# Where え is not the end of a word such as 考えー or ねえー.
_NOT_AFTER_STEM = (
    "(?<![ねへげ考答教覚伝変終迎加与支抑押植増見消越超捉例耐燃冷映添据揃構替換控鍛蓄抱甘震吠萌])(?<!いい)"
)
# Where ま is not the end of a word such as いま, そのまま or くるま.
_NOT_IN_MA_WORD = "(?:(?<![あいうくごさたつなひまやる])|(?<=ない|はい|たい|した))"
_AFTER_BREAK = r"(?<![^\W_])"
_BEFORE_BREAK = r"(?![^\W_])"
# Where a clause or a phrase seems to have ended, so that a short form can hardly be the inside of a word.
_AFTER_CLAUSE = f"(?:{_AFTER_BREAK}|(?<=です|ます|けど|から|とか|した|ので|んで|んか|ぱり|はい|うん))"
_AFTER_PHRASE = f"(?:{_AFTER_CLAUSE}|(?<=[^\\W_][はがをにもとでてね]))"
# What follows a filler, and hardly ever a determiner.
_NO_NOUN = "えー|えっと|うーん|まあ|[あそ]のー|やっぱ|なんか|すみません|すいません|ちょっと(?!した)"
# What starts a word, so that a single kana before it is no part of that.
_WORD = f"(?![行段新冬夏昼本])[一-鿿ァ-ヺ]|{_NO_NOUN}|そう|でも|はい|いや|もう|あん?まり|すごく|[こそあ][のれ]|ありがと"


class _FillerPattern(NamedTuple):
    """Regular expressions for a filler's spellings, and for the context that it needs inside an utterance."""

    spelling: str
    before: str = ""
    after: str = ""


# Longer forms come first.
_FORMS = (
    _FillerPattern(f"(?:え+{_LONG}|え(?=っ|と{_LONG})){_TO}", f"(?:{_NOT_AFTER_STEM}|(?<=[すよ]ね))"),
    _FillerPattern(f"ええ{_TO}", _NOT_AFTER_STEM, "(?![こき思言])"),
    _FillerPattern(f"う{_LONG}ん(?:{_TO}|{_LONG})?", "(?<![ふう])"),
    _FillerPattern(f"う?ん{_LONG}{_TO}", _AFTER_PHRASE),
    _FillerPattern(f"あ{_LONG}{_TO}", _AFTER_PHRASE, _BEFORE_BREAK),
    _FillerPattern(f"[あそ]の{_LONG}"),
    _FillerPattern(f"え+{_LONG}", _NOT_AFTER_STEM, "(?![っん])"),
    _FillerPattern(f"(?:まあ?|あ|う?ん){_LONG}", _AFTER_PHRASE, "(?![っん]|いう|ゆう|やって|だこー|まー)"),
    _FillerPattern("ま[あぁ]", _NOT_IN_MA_WORD, "(?!まあ|[るっげ]|り[まがえ]|れば)"),
    _FillerPattern("[あそ]のう?", "(?!(?<=[よみへ])そ)", _BEFORE_BREAK),
    _FillerPattern("あの", "", f"(?={_NO_NOUN})"),
    _FillerPattern("ま", _AFTER_CLAUSE, f"(?={_WORD})"),
    _FillerPattern("[あえま]", _AFTER_BREAK, f"(?:{_BEFORE_BREAK}|(?={_WORD}))"),
)
_SPELLING = lazy_regex("|".join(form.spelling for form in _FORMS))
_FILLER = lazy_regex("|".join(f"{form.before}(?:{form.spelling})(?!{_LONG}){form.after}" for form in _FORMS))
_FIRST_KANA = re.compile("[あうえそまん]")
_LONG_START = re.compile(f".あ?{_LONG}")
# More characters than a filler and the word beside it have.
_WINDOW = 40
FOREIGN_FILLERS = frozenset(("uh", "um", "uhm", "er", "erm", "eh"))


def is_filler_form(word: str) -> bool:
    return _SPELLING.fullmatch(word) is not None


def split_at_fillers(pieces: Sequence[str]) -> list[Part]:
    """Join pieces of speech that have no pause between them, and take the fillers out as marks.

    >>> [part if isinstance(part, str) else part.form for part in split_at_fillers(["えーとあの本は、あの、"])]
    ['', 'えーと', 'あの本は、', 'あの', '、']
    """
    text = "".join(pieces)
    piece_starts = set(accumulate(map(len, pieces)))
    parts: list[Part] = []
    position = 0
    for candidate in _FIRST_KANA.finditer(text):
        start = candidate.start()
        if start < position:
            continue
        # A filler or a piece has just ended, so what stands before is no part of the same word.
        starts_word = start == position or (start in piece_starts and _LONG_START.match(text, start))
        context_start = start if starts_word else max(0, start - _WINDOW)
        filler = _FILLER.match(text[context_start : start + _WINDOW], start - context_start)
        if filler:
            parts += [text[position:start], Mark("filler", normalise_filler(filler[0]))]
            position = start + len(filler[0])
    return [*parts, text[position:]]
