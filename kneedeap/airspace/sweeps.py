"""One legal path that sweeps an area."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kneedeap.airspace.geodesy import Floats
from kneedeap.airspace.lanes import lane_count, lay_lanes, promising_directions, short_order
from kneedeap.airspace.router import Router
from kneedeap.airspace.shapes import pieces, polygons_of

MAX_LANES = 2_000
REQUIRED_COVER = 0.99

_AIMED_COVER = 0.996
_STAND_OFF_M = 0.01  # lanes end this far from an outline
_ROUTED_STROKES = 250  # more than this are put in order by straight-line distance
_SEARCHED_LANES = 400  # more than this are laid in one direction only
_TURN_SWATHS = 0.25  # of two sweeps about as long, the one with fewer lanes wins


class TooManyLanes(Exception):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes


def ground_to_cover(area: BaseGeometry, swath_m: float, router: Router) -> BaseGeometry:
    """The area without the zones, their margins and half a swath round those."""
    near = (router.obstacles[index] for index in router.near(area, swath_m / 2))
    return area.difference(shapely.union_all([each.core(swath_m / 2) for each in near if each.zone is not None]))


def sweep(area: BaseGeometry, swath_m: float, router: Router, strictest: Router) -> Floats | None:
    """The shortest sweep found, or None if no one legal path covers the area.

    Cover is judged on the ground clear of every vehicle type's zones, which `strictest` knows.
    """
    solid = router.solid(router.near(area, 2 * swath_m))
    if solid.is_empty:
        return _Sweeper(area, area, swath_m, router, None).best()
    duty = ground_to_cover(area, swath_m, strictest)
    air = _open_air(area, duty, swath_m, solid, router)
    if air is None:
        return None
    ground = shapely.multipolygons(polygons_of(area.intersection(air).union(duty.intersection(air.buffer(swath_m / 2)))))
    return None if ground.area == 0 else _Sweeper(ground, duty, swath_m, router, air).best()


def _open_air(
    area: BaseGeometry, duty: BaseGeometry, swath_m: float, solid: BaseGeometry, router: Router
) -> BaseGeometry | None:
    """The legal air over and beside the area. Where no route joins its parts, those over most of the area."""
    parts = polygons_of(area.buffer(swath_m, quad_segs=2).difference(solid.buffer(_STAND_OFF_M, join_style="mitre")))
    if len(parts) < 2:
        return parts[0] if len(parts) else None
    joined = np.isfinite(router.routes(shapely.get_coordinates(shapely.point_on_surface(parts))).length[:, : len(parts)])
    worth = shapely.area(shapely.intersection(parts, duty if duty.area else area))
    return shapely.multipolygons(parts[joined[(joined @ worth).argmax()]])


class _Sweeper:
    """Lanes are laid over `ground` and kept in `air` (None: anywhere); the path must cover `duty`."""

    def __init__(
        self, ground: BaseGeometry, duty: BaseGeometry, swath_m: float, router: Router, air: BaseGeometry | None
    ) -> None:
        self.ground, self.duty, self.swath_m, self.router, self.air = ground, duty, swath_m, router, air

    def best(self) -> Floats | None:
        directions = promising_directions(self.ground, 4)
        counts = [lane_count(self.ground, angle, self.swath_m) for angle in directions]
        if counts[0] > MAX_LANES:
            raise TooManyLanes(counts[0])
        options = []
        for angle, count in zip(directions, counts, strict=True):
            if not options or count <= _SEARCHED_LANES:
                strokes = self._legal(lay_lanes(self.ground, angle, self.swath_m))
                if len(strokes) <= MAX_LANES:
                    options.append((self._join(strokes), strokes))
            if count > _SEARCHED_LANES and options:
                break
        if not options:
            raise TooManyLanes(len(strokes))
        path, strokes = min(options, key=lambda option: self._effort(*option))
        missed = self._missed(path)
        if missed.area > (1 - _AIMED_COVER) * self.duty.area or path is None:
            path = self._join(strokes + self._edge_passes(missed if missed.area else self.ground))
            missed = self._missed(path)
        return path if missed.area <= (1 - REQUIRED_COVER) * self.duty.area else None

    def _effort(self, path: Floats | None, strokes: list[Floats]) -> float:
        if path is None:
            return np.inf
        return float(np.hypot(*np.diff(path, axis=0).T).sum()) + _TURN_SWATHS * self.swath_m * len(strokes)

    def _legal(self, lanes: Floats) -> list[Floats]:
        if self.air is None:
            return list(lanes)
        return [shapely.get_coordinates(part) for part in _lines(shapely.intersection(shapely.linestrings(lanes), self.air))]

    def _missed(self, path: Floats | None) -> BaseGeometry:
        if path is None:
            return self.duty
        # Segment by segment: buffering a whole path smooths it first, which is slow and inexact.
        segments = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1))
        return self.duty.difference(shapely.union_all(shapely.buffer(segments, self.swath_m / 2 + 0.01, quad_segs=6)))

    def _edge_passes(self, missed: BaseGeometry) -> list[Floats]:
        """Runs along the edge of the legal air, which see what lanes cut short by that edge could not."""
        edge = (self.ground if self.air is None else self.air).boundary
        beside = _lines(edge.intersection(missed.buffer(self.swath_m / 2)))
        return [shapely.get_coordinates(line) for line in pieces(shapely.line_merge(shapely.multilinestrings(beside)))]

    def _join(self, strokes: list[Floats]) -> Floats | None:
        """The strokes as one path, with links that go round obstacles."""
        if not strokes:
            return None
        ends = np.array([stroke[side] for stroke in strokes for side in (0, -1)])
        obstructed = bool(self.router.near(shapely.multipoints(ends).convex_hull))
        routes = self.router.routes(ends) if obstructed and len(strokes) <= _ROUTED_STROKES else None
        if routes is None:
            x, y = ends.astype(np.float32).T
            order = short_order(np.hypot(np.subtract.outer(x, x), np.subtract.outer(y, y)))
        elif np.isfinite(routes.length[:, : len(ends)]).all():
            order = short_order(routes.length[:, : len(ends)])
        else:
            return None
        path = []
        for step, entry in enumerate(order):
            if step and obstructed:
                leave = order[step - 1] ^ 1
                link = self._link(ends[[leave, entry]]) if routes is None else routes.path(leave, entry)
                if link is None:
                    return None
                path.append(link[1:-1])
            path.append(strokes[entry // 2][:: -1 if entry % 2 else 1])
        return np.vstack(path)

    def _link(self, ends: Floats) -> Floats | None:
        if not self.router.near(shapely.LineString(ends)):
            return ends
        routes = self.router.routes(ends)
        return routes.path(0, 1) if np.isfinite(routes.length[0, 1]) else None


def _lines(shapes: BaseGeometry | np.ndarray) -> np.ndarray:
    parts = pieces(shapes)
    return parts[shapely.length(parts) > 0]
