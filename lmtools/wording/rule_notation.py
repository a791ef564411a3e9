"""Parsing the patterns and alternatives of rules. A syntax error raises a ValueError that says how to mend it."""

import re
from dataclasses import replace

from lmtools.corpus.dictionary import grammar_tags
from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entries_spelled, words_of
from lmtools.symbols import BOS
from lmtools.wording.conjugation import ENDINGS, FORMS
from lmtools.wording.rules import GapTest, OutputWord, Pattern, Slot, WordTest, tags_of

EMPTY_OUTPUT = "(nothing)"
_TOKEN = re.compile(r"、\?|[{}。、^]|(?:[^\s\[\]{}。、^]|\[[^\[\]]*\])+|\S")
_WORD = re.compile(r"(?P<words>[^\[\]]*)(?:\[(?P<conditions>[^\[\]]*)\])?")
_GAPS: dict[str, GapTest] = {"、": "comma", "、?": "clause", "。": "end"}
_REFERENCE = re.compile(r"\$([1-9])")


def _conditions(text: str) -> WordTest:
    needs = []
    refuses: set[str] = set()
    for condition in text.split():
        tags = frozenset(condition.removeprefix("!").split("|"))
        for tag in sorted(tags - grammar_tags()):
            if not tag.startswith("="):
                raise ValueError(f"{tag} is not a POS, conjugation type or form; for a lemma write ={tag}")
        if condition.startswith("!"):
            refuses |= tags
        else:
            needs.append(tags)
    return WordTest(tuple(needs), frozenset(refuses))


def _words_in(text: str) -> list[Entry]:
    words = words_of(normalise(text))
    if not words or not re.fullmatch(r"[\w〜ー]+", text):
        raise ValueError(f"{text} is not understood; write words, with spaces between them and the signs")
    return words


def _is_one_word(text: str, *, alone: bool) -> bool:
    """Whether a text that MeCab splits is still one word of the dictionary, as the stem いたし is.

    A noun that the rule gives `alone`, without | or conditions, is not: MeCab would split it in the corpus too.
    """
    entries = entries_spelled(normalise(text))
    return any(entry.pos != "名詞" or not alone for entry in entries)


def _target_word(text: str, pattern: Pattern) -> int | None:
    """The index of the target's word that `$N` refers to, or None if the text is not `$N`."""
    reference = _REFERENCE.fullmatch(text)
    if reference and int(reference[1]) > len(pattern.target):
        raise ValueError(f"{text} is past the end: the pattern replaces {len(pattern.target)} word(s)")
    return int(reference[1]) - 1 if reference else None


class Notation:
    """The parser of patterns and alternatives. It keeps the word classes that the rule files define."""

    def __init__(self) -> None:
        self._defined: dict[str, WordTest] = {"*": WordTest(), BOS: WordTest((frozenset([f'"{BOS}']),))}

    def define(self, name: str, meaning: str) -> None:
        self._defined[name] = self._one_test(meaning)

    def _tests(self, token: str) -> list[WordTest]:
        """The word test for a token of a pattern. A phrase gets one for each word that MeCab finds in it."""
        parts = _WORD.fullmatch(token)
        if parts is None:
            raise ValueError(f"{token} is not understood; write a word, conditions in [ ], or both")
        words = parts["words"]
        extra = _conditions(parts["conditions"] or "")
        # Conditions add to the definition of a class such as VERB, but replace that of a word such as です.
        if not words or (words in self._defined and (words.isascii() or words == token)):
            named = self._defined.get(words, WordTest())
            return [WordTest(named.needs + extra.needs, named.refuses | extra.refuses)]
        if re.fullmatch("[A-Z_]{2,}", words) and not entries_spelled(normalise(words)):
            raise ValueError(
                f"{words} is not defined; put `{words} = …` above, or write a word in full-width letters"
            )
        surfaces = []
        for choice in words.split("|"):
            split = [word.surface for word in _words_in(choice)]
            if len(split) > 1 and not _is_one_word(choice, alone=choice == token):
                if choice != token:
                    raise ValueError(f"{choice} is several words, {' '.join(split)}; write them apart")
                return [WordTest((frozenset([f'"{surface}']),)) for surface in split]
            surfaces.append(f'"{normalise(choice)}')
        return [WordTest((frozenset(surfaces), *extra.needs), extra.refuses)]

    def _one_test(self, token: str) -> WordTest:
        test, *others = self._tests(token)
        if others:
            raise ValueError(f"{token} is several words, but only one is allowed here")
        return test

    def _slots(self, tokens: list[str], earlier: list[Slot]) -> list[Slot]:
        """The slots for these tokens. Punctuation at their start sets the gap of the last of the `earlier` slots."""
        slots: list[Slot] = []
        for token in tokens:
            owner = slots or earlier
            if token == "^":
                slots.append(Slot(WordTest(), "end"))
            elif token == BOS:
                slots.append(Slot(self._defined[BOS], "any"))
            elif token not in _GAPS:
                slots += map(Slot, self._tests(token))
            elif owner:
                owner[-1] = replace(owner[-1], gap=_GAPS[token])
            else:
                raise ValueError(f"{token} should follow a word; write ^ for the start of a sentence")
        return slots

    def pattern(self, text: str) -> Pattern | re.Pattern[str]:
        if text.startswith("/") and text.endswith("/"):
            try:
                return re.compile(text[1:-1])
            except re.error as error:
                raise ValueError(f"the regular expression is broken ({error}); mend it") from None
        tokens = _TOKEN.findall(text)
        not_preceded_by = self._one_test(tokens.pop(0)[1:]) if tokens[0].startswith("!") else None
        not_followed_by = self._one_test(tokens.pop()[1:]) if tokens and tokens[-1].startswith("!") else None
        if "{" not in tokens and "}" not in tokens:
            opening = 1 if tokens[:1] in (["^"], [BOS]) else 0
            tokens = [*tokens[:opening], "{", *tokens[opening:], "}"]
        if [token for token in tokens if token in "{}"] != ["{", "}"]:
            raise ValueError("one pair of { } should stand around the words that are replaced")
        start, stop = tokens.index("{"), tokens.index("}")
        if {"^", BOS} & set(tokens[start:]):
            raise ValueError(f"^ and {BOS} can only stand before the words that are replaced")
        before = self._slots(tokens[:start], [])
        target = self._slots(tokens[start + 1 : stop], before)
        after = self._slots(tokens[stop + 1 :], target)
        if not target:
            raise ValueError("the pattern replaces no word; put one between { and }")
        last = after or target
        if last[-1].gap == "joined":
            last[-1] = replace(last[-1], gap="any")
        return Pattern(tuple(target), tuple(before), tuple(after), not_preceded_by, not_followed_by)

    def _new_words(self, token: str) -> list[Entry]:
        """The words for a token of an alternative. A defined or conditioned one is the likeliest entry that fits."""
        surface = token.partition("[")[0]
        if surface == token and token not in self._defined:
            return _words_in(token)
        test = self._one_test(token)
        for entry in entries_spelled(normalise(surface)):
            if test.passes(tags_of(entry)):
                return [entry]
        raise ValueError(f"the dictionary has no word {token}; change the conditions")

    def outputs(self, text: str, pattern: Pattern | re.Pattern[str]) -> tuple[OutputWord, ...]:
        if text == EMPTY_OUTPUT:
            return ()
        if not isinstance(pattern, Pattern):
            raise ValueError(f"a /…/ rule can only drop the text in brackets; write {EMPTY_OUTPUT}")
        outputs = []
        for token in _TOKEN.findall(text):
            if token in _GAPS:
                raise ValueError(f"leave out the {token}: punctuation stays as it was written")
            word, _, form = token.partition(":")
            form_number = _target_word(form, pattern)
            if form and form_number is None and form not in (*FORMS, *ENDINGS):
                raise ValueError(
                    f"{form} is not a conjugation form; write $N or one of {', '.join([*FORMS, *ENDINGS])}"
                )
            number = _target_word(word, pattern)
            if number is not None and form_number is not None:
                raise ValueError(
                    f"{token}: only a new word can copy the form of $N; name the form, as in $1:連用形"
                )
            *others, last = self._new_words(word) if number is None else [number]
            outputs += [
                *map(OutputWord, others),
                OutputWord(last, form or None if form_number is None else form_number),
            ]
        return tuple(outputs)
