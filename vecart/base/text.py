"""Users' text, made plain to compare, or safe to put on one line of any output."""

import unicodedata

_UNSAFE = {"Cc", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """Line breaks, control codes, undecodable bytes and what XML forbids all become U+FFFD."""
    return "".join(
        "\ufffd" if unicodedata.category(letter) in _UNSAFE or letter in "\ufffe\uffff" else letter
        for letter in text
    )


def normalize_text(text: str) -> str:
    """Without case, outer space, full-width forms or no-break spaces."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def is_latin(text: str) -> bool:
    """Whether PDF's standard fonts have all of its letters."""
    return text.encode("cp1252", "ignore").decode("cp1252") == text
