"""What stands in written text and is never said. Each rule's finds are counted for `inspect`."""

import html
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    """A text without any of the `hints` is not searched, which is far quicker. No hints means always."""

    reason: str
    pattern: re.Pattern[str]
    hints: tuple[str, ...] = ()
    replacement: str | Callable[[re.Match[str]], str] = ""


def cleaned(text: str, rules: Iterable[Rule], dropped: Counter[str]) -> str:
    """The text after each rule in turn. `dropped` gains the number of finds, by reason."""
    for rule in rules:
        if not rule.hints or any(map(text.__contains__, rule.hints)):
            text, finds = rule.pattern.subn(rule.replacement, text)
            if finds:
                dropped[rule.reason] += finds
    return text


def whole_line(pattern: str) -> re.Pattern[str]:
    """Matches a line that holds nothing else but white space, with its line end."""
    return re.compile(rf"^[^\S\n]*(?:{pattern})[^\S\n]*(?:\n|\Z)", re.MULTILINE)


KANJI = "[一-鿿㐀-䶿々〆ヶ\U00020000-\U0003ffff]"
HTML_TAG = (
    r"(?i:</?(?:a|b|i|u|p|br|hr|em|h[1-6]|div|span|font|img|[uo]l|li|d[ltd]|t[rdh]|table|tbody|strong|small"
    r"|su[bp]|ruby|rb|ref|section|article|blockquote|html|head|body|meta|script|style)(?:\s[^<>\n]{0,500})?/?>)"
)
# A bracket that was not opened inside an address stands around it.
_IN_ADDRESS = r"[!#-'*-;=?-Z\\^-z~]"
_BARE_DOMAIN = r"(?<![A-Za-z0-9_@.-])(?a:[\w-]+\.){1,4}(?:jp|com|org|net)"
_WEB_ADDRESS = (
    rf"(?:(?:https?|ftp)://|(?<![A-Za-z])www\.|{_BARE_DOMAIN}(?=/))(?:{_IN_ADDRESS}|\({_IN_ADDRESS}*\))+"
    r"|(?:ｈｔｔｐｓ?：／／|ｗｗｗ．)[Ａ-Ｚａ-ｚ０-９．／：＿－−？＝＆％＃～]+"
)
_MAIL_ADDRESS = r"(?<![A-Za-z0-9._+-])[A-Za-z0-9._+-]{1,64}@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+"
EDITOR_NOTE = Rule("editors' notes, ［＃…］", re.compile("※?［＃(?:[^［］\n]|［[^［］\n]*］)*］"), ("［＃",))

# For written text in any format.
UNSAID = (
    Rule("ruby", re.compile(r"<(r[tp])>[^<>\n]*</\1>"), ("<",)),
    Rule("HTML tags", re.compile(r"(?i:<br ?/?>|</p>)(?!\n)"), ("<",), "\n"),
    Rule("HTML tags", re.compile(HTML_TAG), ("<",)),
    Rule(
        "HTML entities",
        re.compile(r"&(?:[a-z]{2,8}|#x?[0-9A-Fa-f]{2,6});"),
        ("&",),
        lambda m: html.unescape(m[0]),
    ),
    Rule("web and mail addresses", re.compile(_WEB_ADDRESS), ("/", "www.", "：／／", "ｗｗｗ"), " "),
    Rule("web and mail addresses", re.compile(_MAIL_ADDRESS), ("@",), " "),
    Rule("terminal colour codes", re.compile(r"\x1b\[[0-9;]*[A-Za-z]"), ("\x1b",)),
    EDITOR_NOTE,
    # Outside Aozora Bunko, katakana in these brackets is more often a title.
    Rule("ruby", re.compile(f"(?:｜([^｜《》\n]{{1,30}})|(?<={KANJI}))《[ぁ-ゖーゝゞ]+》"), ("《",), r"\1"),
)
