"""Zones written in the mission file itself get the care that those from zone files do."""

from collections.abc import Collection

import numpy as np

from kneedeap.airspace.geodesy import metres_between
from kneedeap.errors import InputError
from kneedeap.mission.consistency.extent import places
from kneedeap.mission.consistency.shapes import corners_of, is_whole, rings_of
from kneedeap.mission.limits import MAX_SPAN_M
from kneedeap.mission.problems import Document, Problem, Where, members

_NEAR_M = 50_000


def mend_zones(document: Document, unsound: Collection[Where]) -> tuple[list[Problem], list[Problem]]:
    """Mend tangled outlines in place, outward. Return what cannot be mended, and notices of what was."""
    problems, notices = [], []
    sites = np.array([corners[0] for corners in places(document, unsound).values()])
    for where, zone in members(document, "no_fly_zones"):
        if where in unsound or not is_whole(zone.get("geometry")):
            continue
        where = (*where, "geometry")
        if len(sites) and _looks_swapped(zone, sites):
            message = (
                "is far from the mission, and would lie in it with latitude and longitude swapped. "
                "Put the longitude first, or remove the zone if it really is elsewhere."
            )
            problems.append(Problem(where, message))
        elif zone["geometry"]["type"] != "Point":
            try:
                if repairs := _mend(zone):
                    notices.append(Problem(where, f"{'; '.join(repairs)}. All the ground it encloses is kept closed."))
            except InputError as error:
                problems.append(Problem(where, str(error)))
    return problems, notices


def _mend(zone: Document) -> list[str]:
    from kneedeap.airspace.repair import enclosed_area, flaw

    polygons = rings_of(zone["geometry"])
    crosses_meridian = any(np.ptp(ring[:, 0]) > 180 for rings in polygons for ring in rings)
    if not crosses_meridian and not any(map(flaw, polygons)):
        return []
    zone["geometry"], repairs = enclosed_area(polygons)
    if zone["geometry"] is None:
        raise InputError("encloses no ground. Draw it again, or give a Point with radius_m.")
    return repairs


def _looks_swapped(zone: Document, sites: np.ndarray) -> bool:
    """A zone that is wrong in this way would bind nobody, and no plan would show it."""
    corners, radius_m = corners_of(zone["geometry"]), zone.get("radius_m") or 0
    low, high = corners.min(axis=0), corners.max(axis=0)
    if max(-low[0], high[0]) > 90 or metres_between(sites[0], sites[0].clip(low, high)) - radius_m < MAX_SPAN_M / 2:
        return False
    as_given_m, swapped_m = (
        metres_between(sites, sites.clip(low[order], high[order])).min() - radius_m for order in ([0, 1], [1, 0])
    )
    return bool(as_given_m > MAX_SPAN_M / 2 and swapped_m < _NEAR_M)
