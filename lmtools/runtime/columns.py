"""The display width of text on a terminal, where a Japanese character takes two columns."""

import unicodedata


def width_of(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide
