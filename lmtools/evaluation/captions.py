"""A decoder's words as a caption would show them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.speech.untagged import is_filler_form
from lmtools.evaluation.digits import with_digits
from lmtools.evaluation.matching import DRAWN_OUT
from lmtools.evaluation.notation import read_line
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.symbols import UNK

# What Japanese type puts for a character that is not known.
_UNKNOWN = "〓"
_WIDE = re.compile("[Ａ-Ｚａ-ｚ][！-～]*|[０-９]+")
_ENDS_IN_LETTER = re.compile("[A-Za-zÀ-ɏＡ-Ｚａ-ｚ+#]$")
_STARTS_WITH_LETTER = re.compile("[A-Za-zÀ-ɏＡ-Ｚａ-ｚ.]")
_DEPENDENT = ("助詞", "助動詞", "接尾辞")
_POLITE_END = re.compile("(?:です|ます|ません|[まで]した|[まで]しょう|ください|下さい)か?よ?ね?$")
_AFTER_POLITE_FORMS = ("様", "事", "物", "為", "時", "通り", "中", "場合")
_ONLY_LOOK_FINAL = ("ず", "あり", "おり", "や", "いい", "か")
_FINAL_FORMS = ("終止形", "命令形", "意志推量形")
_STOPS = "、。？！"


def _mark(before: str, last: Entry, following: Entry | None, *, has_pause: bool) -> str:
    """What stands after a word. Kaldi may give no pauses, so a polite ending needs none."""
    is_final = last.grammar.form.startswith(_FINAL_FORMS) or last.grammar.kind == "終助詞"
    if following is None:
        return "、" if last.pos in ("助詞", "接続詞") and not is_final else "。"
    if following.pos in _DEPENDENT or last.pos == "接頭辞":
        return ""
    if _POLITE_END.search(before) and last.pos in ("助詞", "助動詞", "動詞"):
        return "。" if has_pause or following.grammar.lemma not in _AFTER_POLITE_FORMS else ""
    if not has_pause:
        return ""
    return "。" if is_final and last.surface not in _ONLY_LOOK_FINAL else "、"


def _marks(words: Sequence[str], pauses: Sequence[bool]) -> list[str]:
    """The text is analysed with a full stop at each pause, where an ending then shows its final form."""
    line = "".join(word + "。" * has_pause for word, has_pause in zip(words, pauses, strict=True))
    entries = [entry_of(morpheme) for morpheme in parse_line(line).split("\t") if morpheme]
    # MeCab skips what it takes for spaces.
    at = [entry for entry in entries for _ in entry.surface]
    at += [Entry("")] * (len(line) - len(at))
    marks = []
    end = 0
    for word, has_pause in zip(words, pauses, strict=True):
        end += len(word)
        following = at[end + has_pause] if end + has_pause < len(at) else None
        marks.append(_mark(line[max(end - 8, 0) : end], at[end - 1], following, has_pause=has_pause))
        end += has_pause
    return marks


def _narrow(word: str) -> str:
    return _WIDE.sub(lambda run: unicodedata.normalize("NFKC", run[0]), word)


def caption(tokens: Sequence[str], written: Mapping[str, str], *, show_fillers: bool) -> str:
    """`written` has the forms of terms and Latin words. Another language keeps its spaces, and gets no marks."""
    words: list[str] = []
    pauses: list[bool] = []
    fillers: dict[int, str] = {}
    for token in read_line(tokens):
        # Another toolkit's model may not tag its fillers.
        is_filler = token.role == "filler" or (is_filler_form(token.text) and DRAWN_OUT.search(token.text))
        if token.role in ("word", "unknown") and not is_filler:
            words.append(token.text.replace(UNK, _UNKNOWN))
            pauses.append(False)
        elif token.role == "pause" and words:
            pauses[-1] = True
        elif is_filler and show_fillers:
            fillers[len(words)] = fillers.get(len(words), "") + f"{token.text}、"

    shown = with_digits([written.get(word) or _narrow(word) for word in words])
    is_japanese = any(map(JAPANESE.search, words))
    marks = _marks(words, pauses) if is_japanese else [""] * len(words)
    text = ""
    for place, (word, mark) in enumerate(zip(shown, marks, strict=True)):
        text += fillers.get(place, "")
        are_both_numbers = text[-1:].isdigit() and word[:1].isdigit()
        are_both_latin = _ENDS_IN_LETTER.search(text[-1:]) and _STARTS_WITH_LETTER.match(word)
        if word and (are_both_numbers or are_both_latin or not is_japanese):
            text += " "
        text += word
        # A number's later words are empty, and its mark waits for the last.
        if shown[place + 1 : place + 2] != [""] and not text.endswith(tuple(_STOPS)):
            text += mark
    return (text + fillers.get(len(words), "").removesuffix("、")).strip()
