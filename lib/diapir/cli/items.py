"""The subcommands that take one figure or one table out of the workbook."""

import sys
import tempfile
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from diapir.cli.workbook import Parameters, TakesPairs, named
from diapir.errors import DiapirError, require_choice

if TYPE_CHECKING:
    from diapir.workbook.items import Item

commands = typer.Typer()


@commands.command(cls=TakesPairs)
def figure(
    numbers: Annotated[
        list[str] | None,
        typer.Argument(
            help="The thesis's numbers, as in 4-8, or names. With none, lists them all."
        ),
    ] = None,
    file_format: Annotated[str, typer.Option("--format", help="png, pdf or svg.")] = "png",
    width: Annotated[float | None, typer.Option(metavar="MM", help="From 60 to 190.")] = None,
    font_size: Annotated[float | None, typer.Option(metavar="PT", help="From 6 to 12.")] = None,
    font: Annotated[str | None, typer.Option(metavar="NAME", help="An installed font.")] = None,
    parameters: Parameters = None,
    output: Annotated[Path, typer.Option(help="Folder for the files.")] = Path("exports"),
) -> None:
    """Draw figures again at any size, each with a CSV file of its plotted values."""
    from diapir.files import write_together
    from diapir.workbook.destination import require_folder
    from diapir.workbook.results import FILE_NAME

    if not numbers:
        return _list("figure")
    if (require_folder(output) / FILE_NAME).exists():
        raise DiapirError(f"{output} holds a chapter's results. Choose another folder.")
    page = {"figure_width_mm": width, "font_size_pt": font_size, "font": font}
    page = {name: value for name, value in page.items() if value is not None}
    files = _make("figure", numbers, page | {"figure_format": file_format} | named(parameters))
    write_together({output / name: content for name, content in files.items()})
    print(*(output / name for name in files), sep="\n")


@commands.command(cls=TakesPairs)
def table(
    number: Annotated[
        str | None,
        typer.Argument(
            help="The thesis's number, as in 4-7, or a name. With none, lists them all."
        ),
    ] = None,
    form: Annotated[str, typer.Option("--format", help="markdown, latex or csv.")] = "markdown",
    parameters: Parameters = None,
) -> None:
    """Compute a table again and print it, with its caption."""
    from diapir.workbook.tables import FORMATS

    if not number:
        return _list("table")
    suffix = FORMATS[require_choice("format", form, FORMATS)]
    files = _make("table", [number], named(parameters))
    sys.stdout.flush()
    # As UTF-8 whatever the console's code page, since it is meant for a file.
    sys.stdout.buffer.write(next(files[name] for name in files if name.endswith(f".{suffix}")))


def _list(kind: str) -> None:
    from diapir.shipped import find_notebooks
    from diapir.workbook.items import catalogue

    for notebook in find_notebooks():
        items = [item for item in catalogue([notebook]) if item.kind == kind]
        print(f"{notebook.stem}\n" * bool(items), end="")
        for item in items:
            print(f"  {', '.join(item.numbers)}  {item.name}" if item.numbers else f"  {item.key}")
            print(textwrap.indent(textwrap.fill(item.caption or "No caption.", 92), " " * 6))


def _make(kind: str, requests: list[str], given: dict[str, Any]) -> dict[str, bytes]:
    """Run the chapters that hold these items, as far as each is needed; return their files."""
    from diapir.shipped import find_notebooks
    from diapir.workbook.items import catalogue, find
    from diapir.workbook.runner import parameter_names, require_known, run_chapter

    notebooks = {path.stem: path for path in find_notebooks()}
    known, wanted = catalogue(notebooks.values()), dict[Path, list["Item"]]()
    items = list(dict.fromkeys(find(kind, request, known) for request in requests))
    for item in items:
        if twins := [each.key for each in items if each.name == item.name and each != item]:
            raise DiapirError(
                f"{item.key} and {twins[0]} share a file name. Ask for one at a time."
            )
        wanted.setdefault(notebooks[item.chapter], []).append(item)
    for notebook in (each for each in wanted if "only" not in parameter_names(each)):
        raise DiapirError(f"{notebook} is from an older diapir. `diapir init` gives new copies.")
    for name in given.keys() & {"only", "output_dir"}:
        raise DiapirError(f"`diapir {kind}` sets the parameter {name} itself. Leave it out.")
    require_known(given, wanted)
    with tempfile.TemporaryDirectory() as made, tempfile.TemporaryDirectory() as executed:
        for notebook, own in wanted.items():
            only = {"only": ", ".join(f"{kind} {item.name}" for item in own), "output_dir": made}
            try:
                notices = run_chapter(notebook, given | only, Path(executed), progress=False)
            except DiapirError as error:
                raise DiapirError(str(error).partition(f" See {executed}")[0]) from None
            sys.stderr.writelines(f"diapir: {notice}\n" for notice in notices)
        return {path.name: path.read_bytes() for path in sorted(Path(made).iterdir())}
