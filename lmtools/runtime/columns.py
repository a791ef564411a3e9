"""Text in columns, where a Japanese character takes two."""

import unicodedata


def width_of(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide
