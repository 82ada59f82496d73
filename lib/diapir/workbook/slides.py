"""A chapter as a deck of slides, in one file.

nbconvert renders the cells that the slide metadata groups. Its own reveal.js deck fetches scripts
from the network, so the paging is in slides.html, and the equations are MathML.
"""

import base64
import re
import tempfile
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.preprocessors import TagRemovePreprocessor
from pygments.formatters import HtmlFormatter

from diapir.errors import DiapirError
from diapir.workbook.destination import FIGURES
from diapir.workbook.items import EQUATION
from diapir.workbook.runner import run_chapter

_HIDDEN = {"parameters", "injected-parameters", "solution"}
_MATHS = re.compile(r"`[^`]*`|\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)


def make_deck(notebook: Path, parameters: Mapping[str, Any]) -> str:
    """Run a chapter where it disturbs nothing, and return its deck as HTML."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for results in Path(FIGURES).glob("*/results.json"):  # the scorecard reads these
            (folder / results.parent.name).mkdir()
            (folder / results.parent.name / results.name).write_bytes(results.read_bytes())
        run_chapter(notebook, {**parameters, "output_dir": name, "figure_format": "svg"}, folder)
        cells = nbformat.read(folder / notebook.name, as_version=4).cells
        slides = [_render(group, folder / notebook.stem) for group in _groups(cells)]
    if len(slides) < 2:
        raise DiapirError(f"{notebook} has no slide metadata. `diapir init` gives new copies.")
    page = Template(Path(__file__).with_suffix(".html").read_text("utf-8"))
    sections = "\n".join(f"<section><div>{slide}</div></section>" for slide in slides)
    colours = HtmlFormatter().get_style_defs(".highlight")
    return page.substitute(title=escape(notebook.stem), colours=colours, slides=sections)


def _groups(cells: list[Any]) -> list[list[Any]]:
    """The cells of each slide. Set-up, notes and solutions are on none."""
    groups: list[list[Any]] = []
    for cell in cells:
        kind = cell.metadata.get("slideshow", {}).get("slide_type", "-")
        if kind in ("skip", "notes") or _HIDDEN & {*cell.metadata.get("tags", [])}:
            continue
        if kind in ("slide", "subslide") or not groups:
            groups.append([])
        groups[-1].append(cell)
    return [group for group in groups if any(map(_shows, group))]


def _shows(cell: Any) -> bool:
    return bool(cell.get("outputs")) or not _output_only(cell)


def _output_only(cell: Any) -> bool:
    drawn = cell.cell_type == "code" and re.search(r"caption=|^widgets\.", cell.source)
    return bool(drawn) or "output-only" in cell.metadata.get("tags", [])


def _render(cells: list[Any], figures: Path) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match) -> str:
        if not (latex := match[1] or match[2]):
            return match[0]
        maths = convert(EQUATION.sub("", latex), display="block" if match[1] else "inline")
        number = "".join(f"<small>({each})</small>" for each in EQUATION.findall(latex))
        formulas.append(f'<span class="equation">{maths}{number}</span>' if match[1] else maths)
        return f"FORMULA{len(formulas) - 1}X"

    for cell in cells:
        if cell.cell_type == "markdown":  # a link to another chapter leads nowhere from a deck
            cell.source = re.sub(r"\[([^\]]+)\]\((?!http)[^)]+\)", r"\1", cell.source)
            cell.source = _MATHS.sub(set_aside, cell.source)
        cell.metadata.tags = ["output-only"] * _output_only(cell)
        for output in cell.get("outputs", []):
            _prepare(output, figures)
    removal = {"enabled": True, "remove_input_tags": {"output-only"}}
    exporter = HTMLExporter(template_name="basic", exclude_anchor_links=True)
    exporter.exclude_input_prompt = exporter.exclude_output_prompt = True
    exporter.register_preprocessor(TagRemovePreprocessor(**removal), enabled=True)
    body, _ = exporter.from_notebook_node(nbformat.v4.new_notebook(cells=cells))
    return re.sub(r"FORMULA(\d+)X", lambda match: formulas[int(match[1])], body)


def _prepare(output: Any, figures: Path) -> None:
    """An explorer becomes its still picture, and a figure its drawing as vectors."""
    data, item = output.get("data", {}), output.get("metadata", {}).get("diapir", {})
    data.pop("application/vnd.jupyter.widget-view+json", None)
    if item.get("kind") == "figure":
        drawing = base64.b64encode((figures / f"fig_{item['name']}.svg").read_bytes()).decode()
        source = f'src="data:image/svg+xml;base64,{drawing}"'
        data["text/html"] = re.sub(r'src="[^"]*"', source, data["text/html"], count=1)
