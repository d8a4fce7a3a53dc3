"""A mission, as its file describes it. Limits that a file leaves out are None."""

from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

Objective = Literal["cost", "makespan", "risk", "vehicles", "fuel", "flight_time", "distance"]
OBJECTIVES: tuple[str, ...] = get_args(Objective)

Relation = Literal[
    "before", "after", "meets", "met_by", "overlaps", "overlapped_by", "starts", "started_by", "during", "contains",
    "finishes", "finished_by", "equals", "same_vehicle", "different_vehicle",
]  # fmt: skip


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Position(Part):
    lat: float
    lon: float


class Geometry(Part):
    """GeoJSON, longitude first. `shapely.geometry.shape` accepts it."""

    type: Literal["Point", "LineString", "Polygon", "MultiPolygon"]
    coordinates: list[Any]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": self.type, "coordinates": self.coordinates}


class Sensor(Part):
    swath_m: float | None = None
    max_speed_mps: float | None = None
    cost_per_hour: float = 0


class Profile(Part):
    speed_mps: float
    altitude_m: float
    fuel_per_hour: float


class VehicleType(Part):
    airframe: Literal["multirotor", "fixed_wing"] = "multirotor"
    sensors: list[str]
    profiles: dict[str, Profile]
    fuel_capacity: float
    cost_per_hour: float = 0
    cost_per_sortie: float = 0
    climb_rate_mps: float | None = None
    loiter_fuel_per_hour: float | None = None
    max_flight_time_s: float | None = None
    max_distance_m: float | None = None

    @property
    def loiter_burn(self) -> float:
        """Fuel per hour while holding still."""
        if self.loiter_fuel_per_hour is not None:
            return self.loiter_fuel_per_hour
        return min(profile.fuel_per_hour for profile in self.profiles.values())

    @property
    def ceiling_m(self) -> float:
        return max(profile.altitude_m for profile in self.profiles.values())


class Vehicle(Part):
    id: str
    type: str
    home: Position
    fuel: float | None = None
    available_from_s: float = 0
    available_until_s: float | None = None


class Station(Part):
    id: str
    position: Position
    range_m: float | None = None
    max_vehicles: int | None = None
    vehicle_types: list[str] | None = None

    def accepts(self, type_name: str) -> bool:
        return self.vehicle_types is None or type_name in self.vehicle_types


class Task(Part):
    id: str
    geometry: Geometry
    sensors: list[str]
    kind: str | None = None
    duration_s: float = 0
    max_vehicles: int = 1
    earliest_start_s: float = 0
    latest_end_s: float | None = None


class Dependency(Part):
    first: str
    relation: Relation
    second: str
    gap_s: float = 0


class Zone(Part):
    id: str
    geometry: Geometry
    radius_m: float | None = None
    floor_m: float = 0

    def applies_to(self, vehicle_type: VehicleType) -> bool:
        return self.floor_m <= vehicle_type.ceiling_m


class Safety(Part):
    zone_margin_m: float = 25
    fuel_reserve: float = 0.15
    fuel_comfort: float = 0.5
    safe_altitude_m: float = 100
    separation_m: float = 50
    vertical_separation_m: float = 15
    terminal_s: float = 60


class Mission(Part):
    """A mission with every zone and task inline."""

    format: Literal[1] = 1
    name: str = "mission"
    fuel_unit: str = "kg"
    objectives: list[Objective] = Field(default_factory=lambda: list(get_args(Objective)))
    ground_elevation_m: float | None = None
    sensors: dict[str, Sensor]
    vehicle_types: dict[str, VehicleType]
    vehicles: list[Vehicle]
    stations: list[Station] = []
    tasks: list[Task]
    dependencies: list[Dependency] = []
    no_fly_zones: list[Zone] = []
    operating_area: Geometry | None = None
    safety: Safety = Safety()

    def type_of(self, vehicle: Vehicle) -> VehicleType:
        return self.vehicle_types[vehicle.type]

    def starting_fuel(self, vehicle: Vehicle) -> float:
        return self.type_of(vehicle).fuel_capacity if vehicle.fuel is None else vehicle.fuel
