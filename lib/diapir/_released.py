"""The import paths of earlier releases, which lead to the same objects in their present homes."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A path with one home is that very module. One with several looks for a name in each, in order.
# One with none was a package, and holds the paths below it.
HOMES = {
    "gravity.cells": "forced.cells",
    "gravity.constants": "units",
    "gravity.features": "thesis.flank",
    "gravity.synthetic": "gravity.profile",
    "io": "",
    "io.datasets": "readers.datasets",
    "io.published": "shipped",
    "io.soundings": "mt.soundings",
    "io.surveys": "readers.surveys",
    "methods": "",
    "methods.anticlines": "anticlines.models",
    "methods.benchmark": "depth.benchmark",
    "methods.cascade": "thesis.cascade",
    "methods.cascade_scores": "thesis.cascade",
    "methods.classical": "depth.classical",
    "methods.compact": "forced.compact",
    "methods.diagnostics": "depth.diagnostics",
    "methods.field_cascade": "depth.field_cascade",
    "methods.forced": "forced.network",
    "methods.forced_examples": "forced.examples",
    "methods.grnn": "grnn.network",
    "methods.joint_network": "depth.joint_network",
    "methods.joint_training": "depth.joint_training",
    "methods.limits": "thesis.limits",
    "methods.model_sets": "thesis.model_sets",
    "methods.mt": "",
    "methods.mt.emulator": "mt.fitting",
    "methods.mt.line_fit": "mt.line_fit",
    "methods.mt.models": "mt.models",
    "methods.mt.networks": "mt.networks",
    "methods.mt.polish": "mt.fitting",
    "methods.mt.scores": "mt.models",
    "methods.mt.training_set": "mt.training_set",
    "methods.posterior": "depth.posterior",
    "methods.recipes": "thesis.recipes",
    "methods.reservoirs": "grnn.reservoirs",
    "methods.sections": "forced.sections",
    "methods.selection": "anticlines.selection",
    "methods.svc": "anticlines.svc",
    "networks.gradient": "networks.training",
    "networks.neuron": "forced.neuron",
    "plots": "",
    "plots.basic": "style",
    "plots.bodies": "gravity.plots",
    "plots.calibration": "depth.plots",
    "plots.cascade": "thesis.plots",
    "plots.classical": "depth.plots",
    "plots.features": "thesis.plots",
    "plots.geometry": "gravity.plots",
    "plots.learning": "networks.plots",
    "plots.limits": "thesis.plots",
    "plots.mt": "mt.plots",
    "plots.polygons": "anticlines.plots grnn.plots",
    "plots.report": "interpretation.plots",
    "plots.scorecard": "workbook.plots",
    "plots.sections": "forced.plots",
    "plots.selection": "anticlines.plots depth.plots",
    "plots.style": "style",
    "plots.training": "networks.plots",
    "thesis.field_cascade": "depth.field_cascade",
    "workbook.parameters": "workbook.check",
    "workbook.seeds": "workbook.chapter",
}


class _Importer(Loader):
    """Python asks it last, for a module of diapir that has no file."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        if package == "diapir" and path in HOMES:
            return ModuleSpec(name, self, is_package=not HOMES[path])
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix("diapir.")
        homes = [import_module(f"diapir.{home}") for home in HOMES[path].split()]

        def look_up(name: str) -> Any:
            if f"{path}.{name}" in HOMES:
                return import_module(f"{module.__name__}.{name}")
            for home in homes:
                if hasattr(home, name) and not name.startswith("_"):
                    return getattr(home, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = look_up
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]


sys.meta_path.append(_Importer())
