"""Speakers' names, utterance ids and times at the starts of lines."""

import re
from collections import Counter
from dataclasses import dataclass

from lmtools.corpus.normalise import HIRAGANA, JAPANESE
from lmtools.corpus.source import Source
from lmtools.runtime.lazy_regex import lazy_regex

# What a speaker's name ends in, in minutes and in interviews.
TITLE = "君|さん|氏|先生|委員|議員|大臣|(?<![延成身特全])長|参考人|証人|公述人|官|知事|理事|参事|主幹|教授|事務局|司会"

_TIME = r"[\[(（]?\d{1,2}[:：]\d\d(?:[:：]\d\d)?(?:\.\d+)?[\])）]?"
# One that runs on into words, as in 10:30に始めます, is said.
_TIME_AFTER = rf"(?:[^\S\n]*{_TIME}(?=[：:]?(?:\s|$)))?"
_NAME = r"[^\s。、：:「」【】\[\]|][^\t\u3000。、：:「」【】\[\]|]{0,23}?"
_ITEM_NUMBER = r"第?[\d一二三四五六七八九十]+[条項章]?[\s）)]"
_LABEL = lazy_regex(
    rf"""[^\S\n]*(?:{_TIME}[^\S\n]*)?[○◯●◆■]?(?:
        [【\[〔＜](?P<bracketed>[^】\]〕＞。、]{{1,24}})[】\]〕＞]{_TIME_AFTER}[：:]?
      | [（(](?P<round>(?!{_ITEM_NUMBER})[^）)。、\s]{{1,12}})[）)]{_TIME_AFTER}
      | (?P<id>[A-Za-z][\w-]*[0-9]{{3}}[A-Za-z0-9_.-]*(?=[:：|,\t])|[0-9]+(?=\t)).
      | (?P<timed>{_NAME})\s+{_TIME}[：:]?(?=\s|$)
      | (?P<colon>{_NAME}(?:\u3000{_NAME})?)\s?(?!(?<=\d)[：:]\d)[：:](?!//|／／){_TIME_AFTER}
      | (?P<spaced>(?!{_ITEM_NUMBER})[^\s\dぁ-ゖ。、「」（(]{{1,8}}(?:さん)?)(?:[\t\u3000）)]|(?=「.*」\s*$))
      | (?<=[0-9\])）])\s
    )\s*""",
    re.VERBOSE,
)
_SURELY_A_SPEAKER = re.compile(rf"[A-ZＡ-Ｚ]\d*|(?:話者|発言者|(?i:speaker))[ _]?\w{{1,3}}|.*(?:{TITLE})")
_MIN_SHARE_OF_LINES = 0.2


def _name_in(label: re.Match[str]) -> str:
    """The speaker's name in a label, or an empty string for an id or a time alone."""
    return "" if label.lastgroup in (None, "id") else label[label.lastgroup or 0]


@dataclass(frozen=True)
class Labels:
    """A file's line labels: the `names` accepted in its sample, and their `kinds`, which are groups of `_LABEL`."""

    names: frozenset[str]
    kinds: frozenset[str | None]

    @classmethod
    def of(cls, source: Source) -> "Labels | None":
        """The file's labels, or None unless many lines have one that recurs, or is clearly a speaker or an id."""
        lines = source.sample_lines
        labels = [label for label in map(_LABEL.match, lines) if label]
        counts = Counter(map(_name_in, labels))
        names = {name for name, count in counts.items() if count > 1 or _SURELY_A_SPEAKER.fullmatch(name)}
        sure = [label for label in labels if _name_in(label) in names]
        if len(sure) < max(2, len(labels) / 2, _MIN_SHARE_OF_LINES * len(lines)):
            return None
        if not JAPANESE.search(source.sample):
            return None
        return cls(frozenset(names), frozenset(label.lastgroup for label in sure))

    def length_in(self, line: str) -> int:
        """The length of the line's label, or 0. A label that is not in `names` counts only if it looks like a name."""
        label = _LABEL.match(line)
        if label is None or label.lastgroup not in self.kinds:
            return 0
        name = _name_in(label)
        is_name = name in self.names or not HIRAGANA.search(name) or _SURELY_A_SPEAKER.fullmatch(name)
        return label.end() if is_name else 0

    def removed_from(self, line: str, source: Source) -> str:
        length = self.length_in(line)
        if length:
            source.dropped.add("speakers' names, ids and times", line[:length])
        return line[length:]
