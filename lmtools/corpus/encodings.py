"""Detection of the encoding of Japanese text."""

import codecs
import re

from lmtools.errors import UsageError
from lmtools.runtime.lazy_regex import lazy_regex

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Files labelled with a standard's name often hold characters of its common superset, such as ① and 髙.
_SUPERSETS = {"shift_jis": "cp932", "iso2022_jp": "iso2022_jp_ext", "utf-8-sig": "utf-8", "ascii": "utf-8"}
_ISO_2022_ESCAPE = re.compile(rb"\x1b\$[@B]")
_KANA = re.compile("[ぁ-ゖァ-ヺー、。]")
_ASCII = re.compile("[\t\n\r -~]")
_KANJI = lazy_regex("[一-鿿]")
_ASCII_RUN = re.compile(rb"[\t -~]{40,}")
_SAMPLE_BYTES = 1 << 16
_MIN_KANA_PER_KANJI = 0.05
_KANJI_SAMPLE_SIZE = 2000


def marked_encoding(head: bytes) -> tuple[str, int] | None:
    """The encoding that the byte-order mark names, and the mark's length; or None if there is no mark."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name, len(mark)
    return None


def named_encoding(name: str) -> str:
    """The codec to use for `--encoding name`. Raises UsageError if that is no text encoding."""
    try:
        canonical = codecs.lookup(name).name
        "a".encode(canonical)
    except (LookupError, ValueError):
        raise UsageError(f"--encoding {name} is not a text encoding; try utf-8, cp932 or euc-jp") from None
    return _SUPERSETS.get(canonical, canonical)


def _decode_start(head: bytes, encoding: str) -> str:
    return codecs.getincrementaldecoder(encoding)("replace").decode(head)


def _plausibility(text: str) -> float:
    """A score for a decoding. Real Japanese is rich in kana; a wrong decoding gives kanji, half-width kana, errors."""
    return len(_KANA.findall(text)) + 0.1 * len(_KANJI.findall(text)) - 2 * text.count("\ufffd")


def _common_kanji_share(text: str) -> float:
    """The share of the kanji that are in the first level of JIS X 0208."""
    codes = [kanji.encode("euc_jp", "replace") for kanji in _KANJI.findall(text[:_KANJI_SAMPLE_SIZE])]
    return sum(b"\xb0" <= code < b"\xd0" for code in codes) / max(len(codes), 1)


def _guess_utf16(sample: bytes) -> str | None:
    # The high byte of kana in UTF-16 is 0x30, the digit 0, so ASCII numbers could be mistaken for kana.
    has_wide_bytes = b"\0" in sample or "\ufffd" in _decode_start(sample, "utf-8")
    if not has_wide_bytes:
        return None
    for encoding in ("utf-16-le", "utf-16-be"):
        text = _decode_start(sample, encoding)
        familiar = len(_KANA.findall(text)) + len(_ASCII.findall(text))
        if familiar > 0.35 * len(text) and "\ufffd" not in text:
            return encoding
    return None


def _non_ascii_sample(head: bytes) -> bytes:
    """The start of the file without its long runs of ASCII, which read alike in every encoding."""
    sample = _ASCII_RUN.sub(b"  ", head[: 2 * _SAMPLE_BYTES])
    if len(sample) <= _SAMPLE_BYTES:
        sample = _ASCII_RUN.sub(b"  ", head)
    return sample[:_SAMPLE_BYTES]


def guess_encoding(head: bytes) -> str | None:
    """The likeliest encoding of a file without a byte-order mark, or None if nothing fits."""
    utf16 = _guess_utf16(head[:_SAMPLE_BYTES])
    if utf16:
        return utf16
    if head.isascii():
        return "iso2022_jp_ext" if _ISO_2022_ESCAPE.search(head) else "utf-8"
    if "\ufffd" not in _decode_start(head, "utf-8"):
        return "utf-8"
    sample = _non_ascii_sample(head)
    text = _decode_start(sample, "utf-8")
    errors = text.count("\ufffd")
    # A few bad bytes in UTF-8 are damage, which is reported with its line when it is reached.
    # whisper.cpp's JSON may have very many, since it cuts characters between tokens.
    if errors == 0 or len(_KANA.findall(text)) > errors or b'"systeminfo"' in head[:100]:
        return "utf-8"
    texts = {name: _decode_start(sample, name) for name in ("cp932", "euc_jp")}
    scores = {name: _plausibility(text) for name, text in texts.items()}
    best = max(scores, key=lambda name: scores[name])
    # Bytes of any language decode as kanji, and Chinese and Korean encodings have 、 and 。 where EUC-JP does.
    kana = len(_KANA.findall(re.sub("[、。ー]", "", texts[best])))
    is_japanese = scores[best] > 0 and kana > _MIN_KANA_PER_KANJI * len(_KANJI.findall(texts[best]))
    if best == "euc_jp" and _common_kanji_share(_decode_start(sample, "gbk")) > _common_kanji_share(
        texts[best]
    ):
        return None  # Japanese saved as GBK has the same codes for kana, but other codes for kanji.
    return best if is_japanese else None
