"""No-fly zones from a file, with an account of every entry in it."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kneedeap.airspace.outlines import circle, corridor, gap_share
from kneedeap.airspace.repair import GeoJson, Rings, common_ground, enclosed_area, flaw
from kneedeap.errors import InputError
from kneedeap.formats.decoding import Notify
from kneedeap.formats.gis.attributes import radius_of
from kneedeap.formats.gis.coordinates import SWAP_REMEDY, distances_m, swap_evidence
from kneedeap.formats.gis.entries import Entry, Options, Shape, refuse_faults
from kneedeap.formats.gis.geojson import FORMAT, FORMAT_KEY
from kneedeap.formats.gis.reading import read_entries
from kneedeap.formats.values import some
from kneedeap.mission.limits import MAX_SPAN_M

# The gap between a line's ends, as a share of its length, that makes it an outline, and that makes it a path.
_OUTLINE_GAP, _PATH_GAP = 0.1, 0.8
_PIN, _PATH = "a point with no radius", "an open line, which encloses nothing"
_TIMED = "limited in time, and treated as always active"
_NO_ELEVATION = "its floor is not given above the ground, so it starts at the ground until ground_elevation_m is known"


@dataclass(frozen=True)
class ZoneDefaults:
    """`floor_m` and `radius_m` serve entries that state none."""

    ground_elevation_m: float | None = None
    floor_m: float = 0
    radius_m: float | None = None

    def __post_init__(self) -> None:
        for name, low, high in (("ground_elevation_m", -500, 9_000), ("floor_m", 0, 10**5), ("radius_m", 0.01, 10**6)):
            value = getattr(self, name)
            if value is not None and not (type(value) in (int, float) and low <= value <= high):
                raise InputError(f"{name} is {str(value)[:40]!r}. Give a number of metres from {low:,} to {high:,}.")


@dataclass
class Outcome:
    """What came of one entry: a `zone` as a mission file holds it, a `fence` to stay inside, or neither."""

    entry: Entry
    zone: dict[str, Any] | None = None
    fence: GeoJson | None = None
    repairs: list[str] = field(default_factory=list)

    @property
    def status(self) -> str:
        return "skipped" if self.entry.skipped else "fence" if self.fence else "repaired" if self.repairs else "read"

    @property
    def remarks(self) -> list[str]:
        if self.entry.skipped:
            return [self.entry.skipped]
        return list(dict.fromkeys(self.repairs + self.entry.notes))


@dataclass(frozen=True)
class ZoneFile:
    path: Path
    kind: str
    outcomes: list[Outcome]
    operating_area: GeoJson | None

    @property
    def zones(self) -> list[dict[str, Any]]:
        return [outcome.zone for outcome in self.outcomes if outcome.zone]

    def summary(self) -> str:
        statuses = [outcome.status for outcome in self.outcomes]
        count, fences = len(self.zones), statuses.count("fence")
        return (
            f"{self.path} ({self.kind}): {count} zone{'' if count == 1 else 's'}; of its entries, "
            + ", ".join(f"{statuses.count(status)} {status}" for status in ("read", "repaired", "skipped"))
            + (f", {fences} taken as the operating area." if fences else ".")
        )

    def notices(self) -> list[str]:
        """A line for each kind of remark, with the entries that it is about."""
        about = defaultdict(list)
        for outcome in self.outcomes:
            for remark in outcome.remarks:
                heading = "skipped" if outcome.entry.skipped else "repaired" if remark in outcome.repairs else "notice"
                about[heading, remark].append(outcome.entry.id)
        return [f"{heading} ({len(ids)}): {remark}: {some(ids, 5)}" for (heading, remark), ids in about.items()]

    def as_geojson(self) -> str:
        """One feature for each zone, a line each. The operating area is a member beside the features."""
        features = []
        for outcome in self.outcomes:
            if outcome.zone:
                properties = outcome.zone | ({"name": outcome.entry.name} if outcome.entry.name else {})
                geometry = properties.pop("geometry")
                features.append(
                    {"type": "Feature", "id": outcome.entry.id, "properties": properties, "geometry": geometry}
                )
        head = {"type": "FeatureCollection", FORMAT_KEY: FORMAT}
        if self.operating_area:
            head["operating_area"] = self.operating_area
        lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
        return f'{json.dumps(head)[:-1]}, "features": [\n{lines}\n]}}\n'


def read_zone_file(path: Path, options: Options, defaults: ZoneDefaults, notify: Notify) -> ZoneFile:
    kind, entries = read_entries(path, options, notify)
    outcomes = [Outcome(entry) for entry in entries]
    for outcome in outcomes:
        if not outcome.entry.skipped and not outcome.entry.fault:
            with outcome.entry.catching_faults():
                (_make_fence if outcome.entry.is_inclusion else _make_zone)(outcome, defaults)
    refuse_faults(entries, str(path))
    kept = [entry for entry in entries if not entry.skipped]
    if not kept and any(entry.skipped in (_PIN, _PATH) for entry in entries):
        raise InputError(
            f"{path}: holds only points and open lines, which enclose no ground. "
            'Draw the zones as polygons, or set "radius_m" to keep that far from each.'
        )
    if kept and options.home:
        _check_whereabouts(kept, options.home, options.axis_order is None, path, notify)
    fences = [outcome.fence for outcome in outcomes if outcome.fence]
    operating_area = common_ground(fences) if fences else None
    if fences and not operating_area:
        raise InputError(f'{path}: its inclusion fences share no ground. Name those you do not fly in with "except".')
    return ZoneFile(path, kind, outcomes, operating_area)


def _check_whereabouts(
    entries: list[Entry], home: tuple[float, float], may_swap: bool, path: Path, notify: Notify
) -> None:
    distances = [distances_m(entry, home) for entry in entries]
    if may_swap:
        if evidence := swap_evidence(distances):
            raise InputError(f"{path}: {evidence}. {SWAP_REMEDY}")
        # A national file near the line where latitude equals longitude has innocent cases, hence only a notice.
        for entry, pair in zip(entries, distances, strict=True):
            if pair[0] > MAX_SPAN_M / 2 and (evidence := swap_evidence([pair])):
                entry.notes.append(evidence)
    if (nearest := min(distances)[0]) > MAX_SPAN_M / 2:
        notify(
            f"{path}: its nearest zone is {nearest / 1000:,.0f} km from the mission. Check that it is the right file."
        )


def _make_fence(outcome: Outcome, _: ZoneDefaults) -> None:
    """A repair adds ground, which is the unsafe way for a fence to stay inside, so a flawed one is refused."""
    shapes = outcome.entry.shapes
    polygons = [[circle(s.runs[0][0], s.radius_m, outside=False)] if s.radius_m else s.runs for s in shapes]
    if problem := next(filter(None, map(flaw, polygons)), None if polygons else "is empty"):
        raise InputError(f"this inclusion fence {problem}. Draw it again.")
    outcome.fence = enclosed_area(polygons)[0]
    outcome.entry.notes.append("an inclusion fence, which tracks stay inside")


def _make_zone(outcome: Outcome, defaults: ZoneDefaults) -> None:
    entry = outcome.entry
    polygons, circles, loose = _sort_shapes(outcome, defaults)
    zone: dict[str, Any] = {"id": entry.id}
    if circles and not polygons and len({tuple(shape.runs[0][0]) for shape in circles}) == 1:
        lon, lat = circles[0].runs[0][0].tolist()
        zone["geometry"] = {"type": "Point", "coordinates": [lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat]}
        zone["radius_m"] = max(shape.radius_m or 0 for shape in circles)
    else:
        polygons += [[circle(shape.runs[0][0], shape.radius_m or 0)] for shape in circles]
        zone["geometry"], repairs = enclosed_area(polygons)
        outcome.repairs += repairs
    if zone["geometry"] is None:
        if entry.is_declared_zone and not polygons:
            raise InputError('it is a zone with no area or radius. Give it one, or name it in "except".')
        entry.skipped = "its outline encloses no ground" if polygons else loose[-1] if loose else "it has no shape"
        return
    entry.notes += [
        f"a part of it was left out: {reason}" for reason in loose if reason != _PIN or entry.is_declared_zone
    ]
    zone["floor_m"] = _lowest_floor(entry, defaults)
    if entry.is_timed:
        entry.notes.append(_TIMED)
    outcome.zone = zone


def _sort_shapes(outcome: Outcome, defaults: ZoneDefaults) -> tuple[list[Rings], list[Shape], list[str]]:
    """An entry's areas, its circles, and the reasons why its other shapes are neither."""
    entry = outcome.entry
    polygons: list[Rings] = [shape.runs for shape in entry.shapes if shape.kind == "area"]
    circles = [shape for shape in entry.shapes if shape.radius_m]
    lines = [shape.runs[0] for shape in entry.shapes if shape.kind == "line" and len(shape.runs[0]) > 1]
    pins = [shape for shape in entry.shapes if shape.kind == "point" and not shape.radius_m]
    paths = []
    for line in _joined(lines):
        gap = gap_share(line)
        if gap <= _OUTLINE_GAP and len(line) > 3:
            polygons.append([line])
            if gap:
                outcome.repairs.append("a line that nearly meets itself was taken as an outline")
        else:
            paths.append((line, gap))
    if not pins and not paths:
        return polygons, circles, []
    # A pin beside an outline only carries its label, unless the entry itself gives it a radius.
    radius_m = radius_of(entry) or (defaults.radius_m if paths or not (polygons or circles) else None)
    if radius_m:
        circles += [Shape("point", pin.runs, radius_m) for pin in pins]
        return polygons + [corridor(line, radius_m) for line, _ in paths], circles, []
    if any(gap < _PATH_GAP for _, gap in paths):
        raise InputError(
            "it is a line that does not close, so it may be a path or an unfinished outline. "
            'Close it, name it in "except", or set "radius_m" to keep that far from it.'
        )
    return polygons, circles, [_PIN] * bool(pins) + [_PATH] * bool(paths)


def _joined(lines: list[Any]) -> list[Any]:
    """Lines joined where an open one ends at an end of the next, as an outline drawn edge by edge does."""
    chains: list[Any] = []
    for line in lines:
        last = (
            chains[-1] if chains and (chains[-1][0] != chains[-1][-1]).any() and (line[0] != line[-1]).any() else None
        )
        options = [] if last is None else [(a, b) for a in (last, last[::-1]) for b in (line, line[::-1])]
        if pair := next(((a, b) for a, b in options if (a[-1] == b[0]).all()), None):
            chains[-1] = np.vstack([pair[0], pair[1][1:]])
        else:
            chains.append(line)
    return chains


def _lowest_floor(entry: Entry, defaults: ZoneDefaults) -> float:
    heights = set()
    for floor in dict.fromkeys(shape.floor for shape in entry.shapes):
        heights.add(floor.above_ground(defaults.ground_elevation_m) if floor else float(defaults.floor_m))
        if floor and floor.doubt:
            entry.notes.append(floor.doubt)
        if floor and floor.needs_elevation and defaults.ground_elevation_m is None:
            entry.notes.append(_NO_ELEVATION)
    if len(heights) > 1:
        entry.notes.append("its layers were joined, and all start at the lowest floor")
    return min(heights)
