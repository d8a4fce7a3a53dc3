"""A checked plan as files for ground stations, maps and the ground crew."""

from kneedeap.formats.export.folder import FORMATS, Export, export_plan
from kneedeap.formats.export.job import ExportOptions, IllegalPlanError

__all__ = ["FORMATS", "Export", "ExportOptions", "IllegalPlanError", "export_plan"]
