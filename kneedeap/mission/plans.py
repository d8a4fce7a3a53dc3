"""A plan, as `plans.json` holds it."""

from typing import Literal

from kneedeap.mission.model import Part
from kneedeap.mission.values import Number, Text, Whole

PLAN_FORMAT = 1


class TrackPoint(Part):
    """Every point but a track's first describes the segment that ends at it."""

    t_s: Number
    lat: Number
    lon: Number
    alt_m: Number
    activity: Literal["climb", "transit", "loiter", "work"] | None = None
    profile: Text | None = None
    task: Text | None = None


class Flight(Part):
    vehicle: Text
    station: Text | None = None
    track: list[TrackPoint]


class ScheduledTask(Part):
    id: Text
    start_s: Number
    end_s: Number
    sensor: Text
    vehicles: list[Text]


class Plan(Part):
    rank: Whole = 1
    knee_angle: Number | None = None
    objectives: dict[str, Number]
    tasks: list[ScheduledTask]
    flights: list[Flight]


class PlanFile(Part):
    format: Literal[1] = 1
    mission: Text = ""
    algorithm: Text | None = None
    seed: Whole | None = None
    generations: Whole | None = None
    evaluations: Whole | None = None
    stop_reason: Text | None = None
    angle: Number | None = None
    plans: list[Plan]
