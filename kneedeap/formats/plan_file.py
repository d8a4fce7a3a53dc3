"""`plans.json`: the same plans give the same bytes, and reading them back loses nothing."""

import json
import os
from decimal import Decimal
from pathlib import Path
from typing import Any

from kneedeap.files import write_atomic
from kneedeap.mission.plans import Flight, Plan, PlanFile, TrackPoint

_LEAST_DECIMALS = {"t_s": 3, "lat": 7, "lon": 7, "alt_m": 1}


def read_plans(path: str | os.PathLike[str]) -> PlanFile:
    """Read a plan file. Whether its plans are legal is for `PlanChecker` to say."""
    return PlanFile.model_validate(json.loads(Path(path).read_text(encoding="utf-8-sig")))


def write_plans(path: str | os.PathLike[str], plan_file: PlanFile) -> None:
    """Write a plan file, one track point to a line."""
    head = [f"{_json(key)}: {_json(value)}" for key, value in plan_file.model_dump(exclude={"plans"}).items()]
    plans = _block("[", [_plan(plan) for plan in plan_file.plans], "]")
    write_atomic(path, _block("{", [*head, f'"plans": {plans}'], "}") + "\n")


def _plan(plan: Plan) -> str:
    members = [
        f'"rank": {plan.rank}',
        f'"knee_angle": {_json(plan.knee_angle)}',
        f'"objectives": {_json(plan.objectives)}',
        _block('"tasks": [', [_json(task.model_dump()) for task in plan.tasks], "]"),
        _block('"flights": [', [_flight(flight) for flight in plan.flights], "]"),
    ]
    return _block("{", members, "}")


def _flight(flight: Flight) -> str:
    opening = f'{{"vehicle": {_json(flight.vehicle)}, "station": {_json(flight.station)}, "track": ['
    return _block(opening, [_point(point) for point in flight.track], "]}")


def _point(point: TrackPoint) -> str:
    members = (
        f'"{key}": {_decimal(value, _LEAST_DECIMALS[key]) if key in _LEAST_DECIMALS else _json(value)}'
        for key, value in point
        if value is not None
    )
    return "{" + ", ".join(members) + "}"


def _decimal(value: float, places: int) -> str:
    """`value` to at least `places` decimals, and to as many more as it takes to read it back exactly."""
    whole, _, fraction = format(Decimal(repr(float(value) + 0.0)), "f").partition(".")
    return f"{whole}.{fraction.ljust(places, '0')}"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _block(opening: str, members: list[str], closing: str) -> str:
    if not members:
        return opening + closing
    return opening + ("\n" + ",\n".join(members)).replace("\n", "\n  ") + "\n" + closing
