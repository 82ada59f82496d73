"""The reference: a page for each package, which Sphinx fills from the docstrings."""

import importlib
import inspect
import re
from collections.abc import Iterator
from types import ModuleType

import diapir

PACKAGES = [
    "gravity",
    "networks",
    "readers",
    "depth",
    "thesis",
    "forced",
    "anticlines",
    "grnn",
    "mt",
    "interpretation",
    "field",
    "widgets",
    "workbook",
]


def pages(usage: str) -> dict[str, str]:
    """Pages in reStructuredText by name. `usage` is the text of the notebooks and the manual.

    A package shows its whole interface. A module in that interface shows what `usage` names.
    """
    used = set(re.findall(r"\w+", usage))
    lone = [importlib.import_module(f"diapir.{name}") for name in ("style", "units")]
    found = {"diapir": _page(diapir, lone, used)}
    for name in PACKAGES:
        package = importlib.import_module(f"diapir.{name}")
        members = (getattr(package, member) for member in package.__all__)
        found[name] = _page(package, list(filter(inspect.ismodule, members)), used)
    return found


def _page(package: ModuleType, modules: list[ModuleType], used: set[str]) -> str:
    parts = list(_section(package, "=", package.__all__))
    for module in modules:
        own = [name for name in _defined(module) if name in used and not name.startswith("_")]
        parts += _section(module, "-", own)
    return "\n\n".join(parts) + "\n"


def _defined(module: ModuleType) -> Iterator[str]:
    source = inspect.getsource(module)
    for name in vars(module):
        if re.search(rf"^(def |class |([\w, ]+, )?(?=[\w, ]+[:=] )){name}\b", source, re.MULTILINE):
            yield name


def _section(module: ModuleType, rule: str, names: list[str]) -> Iterator[str]:
    yield f"{module.__name__}\n{rule * len(module.__name__)}"
    yield f".. automodule:: {module.__name__}"
    values = {name: getattr(module, name) for name in names}
    for name, value in values.items():
        if inspect.isclass(value):  # one that `diapir` also offers is indexed there
            again = module is not diapir and name in diapir.__all__
            ours = all(base.__module__.startswith("diapir.") for base in value.__mro__[:-1])
            options = ["members", *["inherited-members"] * ours, *["no-index"] * again]
            yield f".. autoclass:: {name}" + "".join(f"\n   :{each}:" for each in options)
        elif callable(value):
            yield f".. autofunction:: {name}"
    constants = [n for n, v in values.items() if not callable(v) and not inspect.ismodule(v)]
    if constants:
        yield f"Constants: {', '.join(f'`{name}`' for name in constants)}."
