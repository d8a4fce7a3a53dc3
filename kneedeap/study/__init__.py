"""Repeated runs of the planner's algorithms, their statistics, and generated missions to run them on."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kneedeap.study.analysis import StudyResult, analyse_study
    from kneedeap.study.runner import run_study

__all__ = ["StudyResult", "analyse_study", "run_study"]

_HOMES = {"StudyResult": "analysis", "analyse_study": "analysis", "run_study": "runner"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the generator and the workers do not pay for SciPy and matplotlib.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
