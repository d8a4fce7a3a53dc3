"""Keep users' text as text in terminals and spreadsheets."""

import difflib
import unicodedata
from collections.abc import Iterable

_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str, keep: str = "") -> str:
    """`text` with control characters, other than those in `keep`, spelt out as escapes."""
    return "".join(
        ascii(char)[1:-1]
        if char not in keep and (unicodedata.category(char) in _UNPRINTABLE or char in _DIRECTION_OVERRIDES)
        else char
        for char in text
    )


def spreadsheet_text(text: str) -> str:
    """`text` for a CSV cell, with an apostrophe in front where a spreadsheet would run it as a formula."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    by_case = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_case, n=1)
    return f" Did you mean {by_case[close[0]]!r}?" if close else ""
