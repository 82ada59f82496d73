"""The subcommands for a lecturer: slides and homework."""

import secrets
from pathlib import Path
from typing import Annotated

import typer

from diapir.cli.workbook import Parameters, TakesPairs, named

commands = typer.Typer()


@commands.command(cls=TakesPairs)
def slides(
    chapters: Annotated[list[str], typer.Argument(help="Names or numbers.")],
    parameters: Parameters = None,
    output: Annotated[Path, typer.Option(help="Folder for the decks.")] = Path("slides"),
) -> None:
    """Run chapters, and make each into a deck: one HTML file that needs no network."""
    from diapir.files import write_whole
    from diapir.workbook.destination import require_folder
    from diapir.workbook.runner import find_chapters, require_known
    from diapir.workbook.slides import make_deck

    notebooks, given = find_chapters(chapters), named(parameters)
    require_known(given, notebooks)
    for notebook in notebooks:
        path = require_folder(output) / f"{notebook.stem}.slides.html"
        write_whole(path, make_deck(notebook, given).encode())
        print(path)


@commands.command()
def mysteries(
    count: Annotated[int, typer.Argument(help="How many students.")],
    output: Annotated[Path, typer.Option(help="A new folder for the profiles and the key.")],
    shape: Annotated[str | None, typer.Option(help="Of every body.", show_default="any")] = None,
    noise: Annotated[float, typer.Option(help="As a fraction of the peak.")] = 0.03,
    seed: Annotated[
        int | None, typer.Option(help="Whoever knows it can make the key.", show_default="secret")
    ] = None,
) -> None:
    """Write a different synthetic profile for each student, and a key to mark them by."""
    from diapir.depth.mysteries import write_homework

    write_homework(output, count, shape, noise, secrets.randbelow(10**9) if seed is None else seed)
    print(f"Hand out the {count} files in {output / 'profiles'}. Keep {output / 'key.csv'}.")
