"""Mission files."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kneedeap.errors import InputError
from kneedeap.mission.model import Mission


def parse_mission(document: dict[str, Any]) -> Mission:
    try:
        return Mission.model_validate(document)
    except ValidationError as error:
        raise InputError(str(error)) from None


def load_mission(path: str | os.PathLike[str], notify: Callable[[str], None] | None = None) -> Mission:
    path = Path(path)
    return parse_mission({"name": path.stem} | json.loads(path.read_text(encoding="utf-8-sig")))
