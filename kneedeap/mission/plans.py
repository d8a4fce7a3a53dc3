"""A plan, as `plans.json` holds it."""

from typing import Literal

from kneedeap.mission.model import Part


class TrackPoint(Part):
    """Every point but a track's first describes the segment that ends at it."""

    t_s: float
    lat: float
    lon: float
    alt_m: float
    activity: Literal["climb", "transit", "loiter", "work"] | None = None
    profile: str | None = None
    task: str | None = None


class Flight(Part):
    vehicle: str
    station: str | None = None
    track: list[TrackPoint]


class ScheduledTask(Part):
    id: str
    start_s: float
    end_s: float
    sensor: str
    vehicles: list[str]


class Plan(Part):
    rank: int = 1
    knee_angle: float | None = None
    objectives: dict[str, float]
    tasks: list[ScheduledTask]
    flights: list[Flight]


class PlanFile(Part):
    format: Literal[1] = 1
    mission: str = ""
    algorithm: str | None = None
    seed: int | None = None
    generations: int | None = None
    evaluations: int | None = None
    stop_reason: str | None = None
    angle: float | None = None
    plans: list[Plan]
