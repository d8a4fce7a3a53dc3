"""Mission files."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kneedeap.errors import InputError
from kneedeap.files import write_atomic
from kneedeap.mission.model import Mission


def parse_mission(document: dict[str, Any]) -> Mission:
    try:
        return Mission.model_validate(document)
    except ValidationError as error:
        raise InputError(str(error)) from None


def load_mission(path: str | os.PathLike[str], notify: Callable[[str], None] | None = None) -> Mission:
    path = Path(path)
    return parse_mission({"name": path.stem} | json.loads(path.read_text(encoding="utf-8-sig")))


def mission_text(mission: Mission) -> str:
    """A mission as JSON for people to read and edit: one vehicle, task or zone to a line, defaults left out."""
    document = {"format": mission.format, "name": mission.name} | mission.model_dump(exclude_defaults=True)
    return _layout(_whole_numbers(document), "") + "\n"


def write_mission(path: str | os.PathLike[str], mission: Mission) -> None:
    write_atomic(path, mission_text(mission))


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_whole_numbers(member) for member in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _layout(value: Any, indent: str) -> str:
    """Objects that hold objects get a line for each member, and so do lists of objects."""
    inner = indent + "  "
    if isinstance(value, dict) and any(isinstance(member, dict) for member in value.values()):
        lines = [f"{inner}{_json(key)}: {_layout(member, inner)}" for key, member in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(member, dict) for member in value):
        return "[\n" + ",\n".join(inner + _json(member) for member in value) + f"\n{indent}]"
    return _json(value)


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
