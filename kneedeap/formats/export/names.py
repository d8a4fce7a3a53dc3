"""A file name for each vehicle, safe and distinct on every common file system."""

import re
import unicodedata

from kneedeap.mission.model import Mission

_LONGEST_BYTES = 120
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")  # Windows keeps these, with any extension


def file_stems(mission: Mission) -> dict[str, str]:
    """By vehicle id. The whole fleet is named, so that a vehicle has the same file in every plan."""
    stems: dict[str, str] = {}
    taken = set()
    # Ids that are safe as they stand choose first, so that no other vehicle's file bears their name.
    for name in sorted((vehicle.id for vehicle in mission.vehicles), key=lambda name: _safe(name) != name):
        stem, number = _safe(name), 1
        while _folded(stem) in taken:
            number += 1
            stem = f"{_safe(name)}~{number}"
        taken.add(_folded(stem))
        stems[name] = stem
    return stems


def _safe(name: str) -> str:
    kept = "".join(char if unicodedata.category(char)[0] in "LMN" or char in "-_. ()" else "_" for char in name)
    stem = kept.encode()[:_LONGEST_BYTES].decode(errors="ignore")
    stem = re.sub(r"^[-. ]+|[. ]+$", lambda edge: "_" * len(edge[0]), stem)
    return f"_{stem}" if not stem or _DEVICE.match(_folded(stem)) else stem


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKC", stem).upper().casefold()
