"""The figures, tables and equations of the chapters: their names, numbers and captions."""

import ast
import difflib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from diapir.errors import DiapirError

KINDS = ("figure", "table")
EQUATION = re.compile(r"\\tag\{(\d-\d+)\}")  # in a Markdown cell


@dataclass(frozen=True)
class Item:
    """A figure or table of a chapter. It stands for those of the thesis that have its `numbers`."""

    kind: str
    chapter: str
    name: str
    caption: str = ""
    numbers: tuple[str, ...] = ()

    @classmethod
    def make(
        cls, kind: str, chapter: str, name: str, caption: str = "", numbers: Sequence[str] = ()
    ) -> "Item":
        """A name such as "4-08_depth_regression" gives the number, and the caption is one line."""
        own = [match[0]] if (match := re.match(r"\d-\d\d(?=_)", name)) else numbers
        return cls(kind, chapter, name, " ".join(caption.split()), tuple(map(_plain, own)))

    @property
    def key(self) -> str:
        """What to ask for: the thesis's number, or else the chapter's number and the name."""
        return self.numbers[0] if self.numbers else f"{self.chapter[:2]}/{self.name}"

    @property
    def label(self) -> str:
        """What the caption opens with. Only the thesis's own are called "Figure" or "Table"."""
        if not self.numbers:
            return f"Workbook {self.kind} {self.key}"
        return f"{self.kind.capitalize()}{'s' * (len(self.numbers) > 1)} {', '.join(self.numbers)}"

    @property
    def spellings(self) -> set[str]:
        """Every way to ask for it."""
        names = {self.name.lower(), re.sub(r"^\d-\d\d_", "", self.name.lower())}
        homes = {self.chapter, self.chapter[:2], self.chapter[:2].lstrip("0"), self.chapter[3:]}
        return {*self.numbers, *names, *(f"{home}/{name}" for home in homes for name in names)}


def _plain(text: str) -> str:
    """A request without what does not matter in it: "Fig_4.08.png" is "4-8"."""
    text = re.sub(r"\.(png|pdf|svg|csv)$", "", text.strip().lower())
    text = re.sub(r"(^|(?<=/))(figure|fig|table)(\.? +|_)", "", text)
    return re.sub(r"^0?(\d)[-.–]0*(\d+)$", r"\1-\2", text)


def cells_of(notebook: Path, kind: str) -> list[str]:
    """The text of a notebook's "code" or "markdown" cells."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]
    except (ValueError, KeyError, TypeError):
        raise DiapirError(f"{notebook} is not a whole notebook.") from None


def kept_in(node: ast.AST, chapter: str) -> Iterator[Item]:
    """The items of the calls `chapter.figure("name", ...)` and `chapter.table(...)` in code."""
    for call in (each for each in ast.walk(node) if isinstance(each, ast.Call)):
        match call:
            case ast.Call(ast.Attribute(ast.Name("chapter"), kind), [ast.Constant(str(name)), *_]):
                given = {word.arg: word.value for word in call.keywords}
                if kind in KINDS:
                    caption, numbers = (_literal(given.get(n)) for n in ("caption", "numbers"))
                    yield Item.make(kind, chapter, name, caption, numbers)


def _literal(node: ast.expr | None) -> str:
    try:
        return ast.literal_eval(node) if node else ""
    except ValueError:
        return ""


def catalogue(notebooks: Iterable[Path]) -> list[Item]:
    """The figures and tables that these notebooks make, read off their code without running it."""
    items: list[Item] = []
    for notebook in notebooks:
        for source in cells_of(notebook, "code"):
            try:
                items += kept_in(ast.parse(re.sub(r"(?m)^[%!].*", "", source)), notebook.stem)
            except SyntaxError:
                continue  # running the cell will say so
    return list(dict.fromkeys(items))


def find(kind: str, request: str, items: Iterable[Item]) -> Item:
    """The one figure or table that a number or a name means; or else an error with the nearest."""
    wanted, items = _plain(request), [item for item in items if item.kind == kind]
    found = [item for item in items if wanted in item.spellings]
    found = [item for item in found if item.name == wanted] or found
    if len(found) == 1:
        return found[0]
    if found:
        keys = " or ".join(item.key for item in found)
        raise DiapirError(f"Several {kind}s are called {request!r}. Ask for {keys}.")

    def likeness(item: Item) -> float:
        ratios = (difflib.SequenceMatcher(None, wanted, each).ratio() for each in item.spellings)
        return max(ratios) + 0.5 * (wanted in item.name)

    nearest = sorted(items, key=likeness, reverse=True)[:3]
    hints = ", ".join(f"{i.key} ({i.name[5:]})" if i.name[0].isdigit() else i.key for i in nearest)
    hint = f" The nearest are {hints}." if hints else ""
    raise DiapirError(f"There is no {kind} {request!r}.{hint} `diapir {kind}` lists them all.")
