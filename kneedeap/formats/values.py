"""Names, numbers and angles as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from kneedeap.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# Most cells: plain numbers that cannot be taken for a grouped 1.234.
_SETTLED = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}((,\d\d)*(,\d{3})+|([ ']\d{3})+)(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}((\.\d{3})+|([ ']\d{3})+)(,\d*)?", re.ASCII),
}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | dict.fromkeys("\u2018\u2019\u2032\u00b4`", "'")
    | dict.fromkeys("\u201c\u201d\u2033", '"')
    | dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"""([NSEW]?) ?([+-]?) ?{_PART}(?:(?: ?(?:[°:D-]|DEG) ?| ){_PART}(?:(?: ?[':M-] ?| ){_PART} ?(?:"|'')?| ?['M])?"""
    r"| ?(?:°|DEG))? ?([NSEW]?)",
    re.ASCII,
)


def tidy(text: str) -> str:
    """`text` with plain quotes, dashes and digits, and single spaces."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))).split())


def label(value: Any) -> str:
    """An id or a name, on one line."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFC", " ".join(str(value).replace("\u200b", "").replace("\ufeff", "").split()))


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A column's or key's name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.replace("º", "")).casefold()))


def some(items: Iterable[str], most: int = 8) -> str:
    """A list for a message, cut short if it is long."""
    listed = list(items)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def readings(text: str) -> dict[str, str]:
    """What `text` says, as a plain number, for each decimal mark under which it is a number at all."""
    if len(text) > 60:
        return {}
    if _SETTLED.fullmatch(text):
        return {".": text} if "." in text else {".": text, ",": text}
    text = tidy(text).removeprefix("'")
    found = {}
    for mark, other in (".,", ",."):
        if _GROUPED[mark].fullmatch(text):
            found[mark] = re.sub(f"[ '{other}]", "", text).replace(mark, ".")
        elif other not in text and _PLAIN.fullmatch(text.replace(mark, ".")):
            found[mark] = text.replace(mark, ".")
    return found


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of `cells` cannot be read without."""
    return {next(iter(found)) for found in map(readings, cells) if len(found) == 1}


def plain_number(text: str, decimal_mark: str | None = ".") -> str | None:
    """`text` as Python writes numbers, or None if it is no number. `decimal_mark` settles 1,234 and 1.234."""
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    if decimal_mark is None:
        small, large = sorted(found.values(), key=lambda number: abs(float(number)))
        raise InputError(f"{text!r} could be {small} or {large}. Write it with no thousands separator, as {large}.0.")
    return found[decimal_mark]


def number(value: Any, decimal_mark: str | None = ".") -> float | None:
    """The finite number that a JSON value or a cell holds, if it holds one."""
    if isinstance(value, str):
        value = plain_number(value, decimal_mark)
    elif isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if value is not None and math.isfinite(float(value)) else None


def degrees(text: str, hemispheres: str) -> float:
    """An angle in decimal degrees, or with minutes and seconds. `hemispheres` is "NS" or "EW"."""
    axis = "latitude" if hemispheres == "NS" else "longitude"
    typed = tidy(text).removeprefix("'").replace(",", ".")
    if _PLAIN.fullmatch(typed):
        return float(typed)
    # In 40d42m43s the last letter is for seconds, not for south.
    typed = re.sub(r"(?<=\d) ?s", '"', typed, count=1) if re.search(r"\d ?m", typed) else typed
    typed = re.sub("(?<=[NS])O[RU]TH|(?<=[EW])[AE]ST", "", typed.upper())
    match = _ANGLE.fullmatch(typed) if len(typed) < 80 else None
    if not match:
        raise InputError(f"{text[:40]!r} is not a {axis}. Write it as 40.7125 or as 40°42'45\"{hemispheres[0]}.")
    before, sign, whole, minutes, seconds, after = match.groups()
    side = before + after
    if side and side not in (hemispheres[0], hemispheres[1]):
        raise InputError(f"the {axis} {text!r} is marked {side}: latitude and longitude look swapped. Swap them back.")
    if sign == "-" and side == hemispheres[0]:
        raise InputError(f"the {axis} {text!r} is both negative and {side}. Give either a sign or a letter.")
    if side and minutes is None and (packed := re.fullmatch(r"(\d{2,3}?)(\d\d(?=\d\d))?(\d\d(?:\.\d+)?)", whole)):
        whole, minutes, seconds = (*filter(None, packed.groups()), None)[:3]
    # Sixty is let through: files that round 59.6 seconds write it.
    parts = [part for part in (whole, minutes, seconds) if part]
    if any("." in part and float(part) % 1 for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        raise InputError(f"the {axis} {text!r} has impossible minutes or seconds. Check it against its source.")
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if sign == "-" or side == hemispheres[1] else size


def position(text: str) -> tuple[float, float]:
    """Longitude and latitude from a pair such as `47:12:30 N 008:15 E` or `40.71, -3.83`, latitude first."""
    typed = tidy(text).strip("()")
    match = (
        re.fullmatch(r"(\d[^NS]*[NS])[ ,;/]*(\d.*[EW])", typed, re.IGNORECASE)
        or re.fullmatch(r"([NS] ?\d[^EW]*?)[ ,;/]*([EW] ?\d.*)", typed, re.IGNORECASE)
        or re.fullmatch(r"([+-]?\d+[.,]\d+°?)(?: ?[,;/] ?| )([+-]?\d+[.,]\d+°?)", typed)
        if len(typed) < 160
        else None
    )
    if not match:
        raise InputError(f"{text[:60]!r} is not a position. Write latitude, then longitude, as 47:12:30 N 008:15:00 E.")
    return degrees(match[2], "EW"), degrees(match[1], "NS")
