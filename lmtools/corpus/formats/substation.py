"""ASS and SSA: a `Dialogue:` line for each cue. `--tier` picks styles or speakers.

pysubs2 ignores `Format:`, and skips lines that it does not know. So it is given a line at a time,
with the fields in the order that it expects.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.dropped import OTHER_TIERS, REPEATS, RUBY
from lmtools.corpus.source import Source, once_per_file
from lmtools.corpus.speech.cues import cue_documents, shows_pauses
from lmtools.corpus.speech.timed import Segment
from lmtools.corpus.written.cleaning import CleaningRule, cleaned

_SECTION = re.compile(r"\[(Script Info|Events|V4\+? Styles\+?|Fonts|Graphics|Aegisub [\w ]+)\]", re.I)
_EVENT = re.compile(r"\s*(?:Dialogue|Comment): ?[^,]*,[^,]*,")
_USUAL_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]
_UNSPOKEN_EVENTS = ("Comment", "Picture", "Sound", "Movie", "Command")
_DRAWING = re.compile(r"\\p[1-9]")
_RUBY_STYLE = re.compile("rub[iy]|furigana|ルビ", re.IGNORECASE)
# Television sets ruby at half the height. Animated text (\t) may start that small, and is no ruby.
_SMALL_KANA = re.compile(
    r"\{(?![^{}]*\\t\()[^{}]*\\fscy[1-6][0-9](?![0-9])[^{}]*\}"
    r"(?:\{(?![^{}]*\\fscy)[^{}]*\}|[ぁ-ゖァ-ヺーｦ-ﾟ・\s]|\\[Nh])+(?=\{|$)"
)
_KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
# A style in another language may have a name or a title in kana.
_MIN_SHARE_WITH_KANA = 0.2


def recognise(source: Source) -> bool:
    """Whether the file has ASS's sections, or most lines are events. Styles and fonts may outnumber the events."""
    has_sections = any(map(_SECTION.match, source.first_lines(1, comment=";")))
    has_events = re.search(r"^(?:Format|Dialogue):", source.head + source.sample, re.MULTILINE) is not None
    return (has_sections and has_events) or source.share_of_lines(_EVENT.match) > 0.5


def _dialogues(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    names = _USUAL_FIELDS
    in_events = True
    for number, line in source.nonblank_lines(comment=";"):
        kind, _, rest = line.strip().partition(":")
        if kind == "Dialogue":
            values = rest.strip().split(",", len(names) - 1)
            if len(values) < len(names):
                raise source.error(number, f"the line has {len(values)} fields, not {len(names)}; mend it")
            yield number, dict(zip(names, values, strict=True))
        elif kind.startswith("["):
            in_events = kind.lower() == "[events]"
        elif in_events and kind == "Format":
            names = [name.strip().lower() for name in rest.replace("Actor", "Name").split(",")]
            if not {"start", "end"}.issubset(names) or names[-1] != "text":
                raise source.error(number, "the fields should have Start and End, and Text last; mend them")
        elif in_events and kind in _UNSPOKEN_EVENTS:
            source.dropped.add("comments and drawings", rest)
        elif in_events:
            raise source.error(number, "`Dialogue:` should start this line; join it to the one above")


def _segment(source: Source, number: int, fields: dict[str, str]) -> Segment:
    from pysubs2 import SSAFile
    from pysubs2.formats.substation import parse_tags

    line = f"Dialogue: 0,{fields['start']},{fields['end']},,,0,0,0,,{fields['text']}"
    try:
        event = SSAFile.from_string(line, "ass")[0]
    except ValueError:
        raise source.error(number, "the times are broken; write them as in 0:00:01.20") from None
    if _DRAWING.search(event.text):
        source.dropped.add("comments and drawings")
        event.text = "".join(piece for piece, style in parse_tags(event.text) if not style.drawing)
    event.text = cleaned(event.text, [CleaningRule(RUBY, _SMALL_KANA)], source.dropped)
    if "{\\" in event.plaintext:
        raise source.error(number, "a { is never closed; add its }")
    speaker = fields.get("name", "").strip()
    return Segment(event.start / 1000, event.end / 1000, event.plaintext, number, speaker)


def _is_japanese(cues: list[Segment]) -> bool:
    filled = [cue for cue in cues if cue.text.strip()]
    return sum(_KANA.search(cue.text) is not None for cue in filled) > _MIN_SHARE_WITH_KANA * len(filled)


def _spoken_styles(source: Source, styles: dict[str, list[Segment]]) -> Iterator[Segment]:
    """The cues of all styles but those for ruby and for a translation."""
    has_japanese = any(map(_is_japanese, styles.values()))
    for style, cues in styles.items():
        if _RUBY_STYLE.search(style) and len(styles) > 1:
            source.dropped.add(RUBY, "".join(cue.text for cue in cues), len(cues))
        elif has_japanese and len(cues) > 1 and not _is_japanese(cues):
            source.dropped.add(OTHER_TIERS, "".join(cue.text for cue in cues), len(cues))
            source.notes.append(f"the style {style} is left out, as it is not Japanese; --tier picks styles")
        else:
            yield from cues


def _styles_as_speakers(styles: dict[str, list[Segment]], wanted: list[str]) -> Iterator[Segment]:
    """Every cue, with its style as its speaker if `--tier` names that style or the cue has no speaker."""
    for style, cues in styles.items():
        for cue in cues:
            yield replace(cue, speaker=style) if style in wanted or not cue.speaker else cue


@once_per_file
def _segments(source: Source) -> list[Segment]:
    styles: dict[str, list[Segment]] = {}
    for number, fields in _dialogues(source):
        styles.setdefault(fields.get("style", "").strip(), []).append(_segment(source, number, fields))
    asked = source.options.tier
    cues = _spoken_styles(source, styles) if asked is None else _styles_as_speakers(styles, asked.split(","))
    in_order = sorted(cues, key=lambda cue: cue.line or 0)
    # Outlines and shadows are drawn by showing the same text on several layers.
    distinct = {(cue.start, cue.end, cue.text, cue.speaker): cue for cue in in_order}
    for cue in in_order:
        if distinct[cue.start, cue.end, cue.text, cue.speaker] is not cue:
            source.dropped.add(REPEATS, cue.text)
    return list(distinct.values())


def is_spoken(source: Source) -> bool:
    return shows_pauses(_segments(source))


def read(source: Source) -> Iterator[Document]:
    return cue_documents(source, _segments(source), is_timed=is_spoken(source))
