"""Words that a decoder cannot take as they are. Escaping them keeps their n-grams and their probability."""

from lmtools.symbols import RESERVED


def _is_writable(text: str, encoding: str) -> bool:
    return text.isprintable() and text.encode(encoding, "replace").decode(encoding) == text


def escaped(word: str, encoding: str = "utf-8") -> str:
    """A word with each character that a decoder or the encoding cannot take written as its number.

    >>> escaped("𠮷田", "euc_jp"), escaped('"a"'), escaped("#0")
    ('&#134071;田', '&#34;a"', '&#35;0')
    """
    starts_badly = word.startswith('"') or word in RESERVED
    if not starts_badly and _is_writable(word, encoding):
        return word
    pieces = []
    for position, character in enumerate(word):
        is_bad_start = starts_badly and position == 0
        if is_bad_start or not _is_writable(character, encoding):
            pieces.append(f"&#{ord(character)};")
        else:
            pieces.append(character)
    return "".join(pieces)
