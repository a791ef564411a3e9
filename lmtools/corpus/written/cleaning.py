"""Rules that remove what is written but never spoken. Each rule's matches are counted for `inspect`."""

import html
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from lmtools.corpus.dropped import Dropped
from lmtools.runtime.lazy_regex import lazy_regex


@dataclass(frozen=True)
class CleaningRule:
    """A pattern to replace. For speed, a text is searched only if it has one of the `hints`, or if there are none."""

    reason: str
    pattern: re.Pattern[str]
    hints: tuple[str, ...] = ()
    replacement: str | Callable[[re.Match[str]], str] = ""


def _replaced(rule: CleaningRule, dropped: Dropped, found: re.Match[str]) -> str:
    replacement = rule.replacement(found) if callable(rule.replacement) else rule.replacement
    dropped.add_replaced(rule.reason, found[0], replacement)
    return replacement


def cleaned(text: str, rules: Iterable[CleaningRule], dropped: Dropped) -> str:
    """The text after each rule in turn. The matches are counted in `dropped`, under each rule's `reason`."""
    for rule in rules:
        if not rule.hints or any(map(text.__contains__, rule.hints)):
            text = rule.pattern.sub(partial(_replaced, rule, dropped), text)
    return text


def whole_line(pattern: str) -> re.Pattern[str]:
    """A regex for a line that holds only `pattern` and white space, including its line end."""
    return lazy_regex(rf"^[^\S\n]*(?:{pattern})[^\S\n]*(?:\n|\Z)", re.MULTILINE)


KANJI = "[一-鿿㐀-䶿々〆ヶ\U00020000-\U0003ffff]"
HTML_TAG = (
    r"(?i:</?(?:a|b|i|u|p|br|hr|em|h[1-6]|div|span|font|img|[uo]l|li|d[ltd]|t[rdh]|table|tbody|strong|small"
    r"|su[bp]|ruby|rb|ref|section|article|blockquote|html|head|body|meta|script|style)(?:\s[^<>\n]{0,500})?/?>)"
)
# Round brackets are left out: only a matched pair belongs to an address.
_IN_ADDRESS = r"[!#-'*-;=?-Z\\^-z~]"
_BARE_DOMAIN = r"(?<![A-Za-z0-9_@.-])(?a:[\w-]+\.){1,4}(?:jp|com|org|net)"
_WEB_ADDRESS = (
    rf"(?:(?:https?|ftp)://|(?<![A-Za-z])www\.|{_BARE_DOMAIN}(?=/))(?:{_IN_ADDRESS}|\({_IN_ADDRESS}*\))+"
    r"|(?:ｈｔｔｐｓ?：／／|ｗｗｗ．)[Ａ-Ｚａ-ｚ０-９．／：＿－−？＝＆％＃～]+"
)
_MAIL_ADDRESS = r"(?<![A-Za-z0-9._+-])[A-Za-z0-9._+-]{1,64}@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+"
_NOTE = "［＃(?:[^［］\n]|［[^［］\n]*］)*］"
_CHARACTER_CODE = lazy_regex(r"U\+([0-9A-F]{4,5})\b|(?<![0-9-])([12])-([0-9]{1,2})-([0-9]{1,2})(?![0-9-])")
_FOOTNOTE = (
    r"(?:注釈?|脚注|出典|※|\*|＊|\^)? ?\d{1,3}(?:[,，、–-] ?\d{1,3})*|要(?:出典|検証|説明|ページ番号)|誰\?"
)
_REACTION = "(?:一同|全員|会場|場内|[一-鿿]{1,4}ら?[、 ])?(?:大?爆?笑い?|[苦失微]笑い?|泣き?|汗|涙|拍手)"
# A face mark (kaomoji) has no word in it, only symbols and the letters that are used as eyes and mouths.
_FEATURE = "[_＿^＾´｀`;；ﾟ゜°∀▽∇◕•≧≦￣・･><＞＜˘]"
_IN_FACE = r"(?:[^\w\n()（）]|[_ωдДεзσρ口皿艸益人ノﾉﾟ゜ーｰつっoOｏTＴvㅂ˘])"
_FACE = rf"[(（](?={_IN_FACE}{{0,13}}{_FEATURE}){_IN_FACE}{{2,14}}[)）]"
# `re` is far quicker with a pattern that starts with a character class.
_LEFT_ARM = rf"[ヽヾφΣmｍdbo](?<![A-Za-z].)(?={_FACE})"
_RIGHT_ARM = "(?:[ノﾉ][シｼ゛ﾞ]?(?![ァ-ヺー])|[mｍdbo](?![A-Za-z]))?"
# ー is meant as a dash if it starts a line, follows punctuation, or stands between two kanji.
_DASH_AS_LONG_VOWEL = r"ー(?:(?<![\w ゛゜\u3099\u309a].)(?<!\w[ 　].)ー*|(?<=[一-鿿].)ー*(?=[一-鿿]))"


def _coded_character(note: re.Match[str]) -> str:
    """The rare character that an Aozora Bunko note names, by Unicode or by plane, row and cell of JIS X 0213."""
    code = _CHARACTER_CODE.search(note[0])
    if code is None:
        return note[0]
    if code[1]:
        return chr(int(code[1], 16))
    plane = b"\x8f" if code[2] == "2" else b""
    cell = bytes(min(0xA0 + int(number), 0xFF) for number in code.group(3, 4))
    return (plane + cell).decode("euc_jis_2004", "ignore") or note[0]


def ruby_base(found: re.Match[str]) -> str:
    return found[1] or ""


EDITOR_NOTES = (
    CleaningRule("notes that name a character", lazy_regex(f"※{_NOTE}"), ("※［＃",), _coded_character),
    CleaningRule("characters without a code", lazy_regex(f"※{_NOTE}"), ("※［＃",), " "),
    CleaningRule("editors' notes, ［＃…］", lazy_regex(_NOTE), ("［＃",)),
)

# For written text in any format.
UNSPOKEN = (
    CleaningRule("ruby", lazy_regex(r"<(r[tp])>[^<>\n]*</\1>"), ("<",)),
    CleaningRule("HTML tags", lazy_regex(r"(?i:<br ?/?>|</p>)(?!\n)"), ("<",), "\n"),
    CleaningRule("HTML tags", lazy_regex(rf"{HTML_TAG}|</?(?:templatestyles|nowiki)[^<>\n]*>"), ("<",)),
    # What WikiExtractor leaves, in its text and in its JSON.
    CleaningRule("HTML tags", lazy_regex(r"&lt;/?[a-z][^\n]{0,500}?&gt;"), ("&lt;",)),
    CleaningRule(
        "wiki markup",
        lazy_regex(r"\[\[(?:Category|File|ファイル):[^\]\n]*\]\]|(?:Section|BULLET)::::"),
        ("[[", "::::"),
    ),
    CleaningRule("placeholders of formulas and code", lazy_regex(r"(?:formula|codice)_[0-9]+"), ("_",), " "),
    CleaningRule(
        "HTML entities",
        lazy_regex(r"&(?:[a-z]{2,8}|#x?[0-9A-Fa-f]{2,6});"),
        ("&",),
        lambda m: html.unescape(m[0]),
    ),
    CleaningRule("web and mail addresses", lazy_regex(_WEB_ADDRESS), ("/", "www.", "：／／", "ｗｗｗ"), " "),
    CleaningRule("web and mail addresses", lazy_regex(_MAIL_ADDRESS), ("@",), " "),
    CleaningRule("terminal colour codes", lazy_regex(r"\x1b\[[0-9;]*[A-Za-z]"), ("\x1b",)),
    *EDITOR_NOTES,
    # After a lower-case letter, as in a[1], this is an array index.
    CleaningRule("footnote marks", lazy_regex(rf"[\[［](?<![a-z_].)(?:{_FOOTNOTE})[\]］]"), ("[", "［")),
    CleaningRule("footnote marks", lazy_regex(r"[(（](?:注|※|\*|＊) ?\d{1,3}[)）]"), ("(", "（")),
    CleaningRule(
        "footnote marks", lazy_regex("(?<=[。、ぁ-ゖ一-鿿」）])[¹²³⁴-⁹][⁰¹²³⁴-⁹]*[⁾)]?"), tuple("¹²³⁴⁵⁶⁷⁸⁹")
    ),
    CleaningRule(
        "laughter and the like, （笑）", lazy_regex(rf"[(（\[［]{_REACTION}[)）\]］]"), ("(", "（", "[", "［")
    ),
    CleaningRule(
        "laughter and the like, （笑）",
        lazy_regex("[wｗ](?<=[ぁ-ゖー。！？].)[wｗ]+(?![.．A-Za-zＡ-Ｚａ-ｚ])"),
        ("ww", "ｗｗ"),
    ),
    CleaningRule("arms of face marks", lazy_regex(_LEFT_ARM), ("(", "（")),
    CleaningRule("face marks", lazy_regex(_FACE + _RIGHT_ARM), ("(", "（"), " "),
    CleaningRule("ー typed for a dash", lazy_regex(_DASH_AS_LONG_VOWEL), ("ー",), "―"),
    # Outside Aozora Bunko, katakana in these brackets is more often a title.
    CleaningRule(
        "ruby", lazy_regex(f"(?:｜([^｜《》\n]{{1,30}})|(?<={KANJI}))《[ぁ-ゖーゝゞ]+》"), ("《",), ruby_base
    ),
)
