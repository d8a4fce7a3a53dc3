"""The least time, fuel and distance that a vehicle needs, and the limits that these break."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from kneedeap.mission.model import Mission, Sensor, Vehicle
from kneedeap.planner.diagnosis.wording import figure, metres, seconds

SLACK_S = 0.1

Kind = Literal["zone", "home", "station", "range", "window", "arrival", "reach", "hours"]


class Hindrance(NamedTuple):
    """One reason why a vehicle cannot do a task. Of two of a kind, the smaller `size` is the nearer miss.

    For the kinds zone, range and home, `text` says where the task, or the home of `vehicle`, lies.
    """

    kind: Kind
    text: str
    size: float = 0
    vehicle: str = ""


class Effort(NamedTuple):
    seconds: float = 0
    fuel: float = 0
    metres: float = 0

    def plus(self, other: "Effort") -> "Effort":
        return Effort(self.seconds + other.seconds, self.fuel + other.fuel, self.metres + other.metres)


class Performance:
    """A vehicle with the best of all its profiles at once."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        kind = mission.type_of(vehicle)
        self.vehicle, self._unit = vehicle, mission.fuel_unit
        self._profiles = [(profile.speed_mps, profile.fuel_per_hour / 3600) for profile in kind.profiles.values()]
        self.speed = max(speed for speed, _ in self._profiles)
        self._least_burn, self._loiter_burn = min(burn for _, burn in self._profiles), kind.loiter_burn / 3600
        self._burn_per_m = min(burn / speed for speed, burn in self._profiles)
        self.climb_s = min(profile.altitude_m for profile in kind.profiles.values()) / limit(kind.climb_rate_mps)
        usable = mission.starting_fuel(vehicle) - mission.safety.fuel_reserve * kind.fuel_capacity
        self._most = Effort(limit(kind.max_flight_time_s), max(usable, 0), limit(kind.max_distance_m))
        self._on_duty_s = limit(vehicle.available_until_s) - vehicle.available_from_s
        on_fuel_m = self._most.fuel / self._burn_per_m if self._burn_per_m else math.inf
        self.radius_m = min(self._most.metres, on_fuel_m, self.speed * min(self._most.seconds, self._on_duty_s)) / 2

    def travel(self, both_ways_m: float) -> Effort:
        """From the ground and back to it."""
        fuel = 2 * self.climb_s * self._least_burn + both_ways_m * self._burn_per_m
        return Effort(2 * self.climb_s + both_ways_m / self.speed, fuel, both_ways_m)

    def work(self, path_m: float, stay_s: float, sensor: Sensor, on_the_spot: bool) -> Effort:
        fastest = limit(sensor.max_speed_mps)
        time_s = max(path_m / min(self.speed, fastest), stay_s)
        holding_burn = self._loiter_burn if on_the_spot else min(self._loiter_burn, self._least_burn)
        moving_fuel = min(path_m / min(speed, fastest) * burn for speed, burn in self._profiles)
        return Effort(time_s, max(moving_fuel, time_s * holding_burn), path_m)

    def overruns(self, flight: Effort) -> Iterator[Hindrance]:
        """The limits of the vehicle's type that a flight breaks."""
        name, most = repr(self.vehicle.id), self._most
        if flight.fuel > most.fuel * 1.0001 + 1e-9:
            has = f"has {figure(most.fuel)} {self._unit} above its reserve"
            text = f"{name} needs at least {figure(flight.fuel)} {self._unit} of fuel and {has}"
            yield Hindrance("reach", text, flight.fuel / max(most.fuel, 1e-9))
        if flight.seconds > most.seconds + SLACK_S:
            text = f"{name} needs at least {seconds(flight.seconds)} and may fly for {seconds(most.seconds)}"
            yield Hindrance("reach", text, flight.seconds / max(most.seconds, 1e-9))
        if flight.metres > most.metres * 1.0001 + 0.1:
            text = f"{name} must fly at least {metres(flight.metres)} and may fly {metres(most.metres)}"
            yield Hindrance("reach", text, flight.metres / max(most.metres, 1e-9))

    def lands_late(self, landing_s: float) -> Iterator[Hindrance]:
        until_s = limit(self.vehicle.available_until_s)
        if landing_s > until_s + SLACK_S:
            text = f"{self.vehicle.id!r} cannot be back before {seconds(landing_s)} and is available until "
            yield Hindrance("hours", text + seconds(until_s), landing_s - until_s)


def limit(value: float | None) -> float:
    return math.inf if value is None else value
