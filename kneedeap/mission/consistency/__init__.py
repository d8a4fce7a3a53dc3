"""What makes a mission wrong although each of its values, taken alone, is possible.

These checks read a plain document in which every value that was refused is None, so that one pass finds all faults.
"""

from kneedeap.errors import InputError
from kneedeap.mission.consistency.extent import span_problems
from kneedeap.mission.consistency.figures import figure_problems
from kneedeap.mission.consistency.names import name_problems
from kneedeap.mission.consistency.shapes import shape_problems
from kneedeap.mission.consistency.size import size_problems
from kneedeap.mission.model import Mission
from kneedeap.mission.problems import Document, Problem, as_document, place

__all__ = ["inconsistencies", "require_consistent", "size_problems"]


def inconsistencies(document: Document) -> list[Problem]:
    misshapen = list(shape_problems(document))
    too_wide = span_problems(document, {problem.where[:2] for problem in misshapen})
    return [*name_problems(document), *figure_problems(document), *misshapen, *too_wide]


def require_consistent(mission: Mission) -> None:
    document = as_document(mission)
    if problems := list(size_problems(document)) or inconsistencies(document):
        raise InputError("\n".join(f"{place(where, document)}: {message}" for where, message in problems))
