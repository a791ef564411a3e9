"""Words that a decoder cannot take as they are. Escaping them keeps their n-grams and their probability."""

from lmtools.symbols import RESERVED


def _survives(character: str, encoding: str) -> bool:
    return character.encode(encoding, "replace").decode(encoding) == character


def escaped(word: str, encoding: str = "utf-8") -> str:
    """
    >>> escaped("𠮷田", "euc_jp"), escaped('"a"'), escaped("#0")
    ('&#134071;田', '&#34;a"', '&#35;0')
    """
    starts_badly = word.startswith('"') or word in RESERVED
    if not starts_badly and word.isprintable() and _survives(word, encoding):
        return word
    return "".join(
        character
        if character.isprintable() and _survives(character, encoding) and (at or not starts_badly)
        else f"&#{ord(character)};"
        for at, character in enumerate(word)
    )
