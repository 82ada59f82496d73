"""The subcommand that runs the slow readings of the published claims."""

from pathlib import Path
from typing import Annotated

import typer

from diapir.errors import require_choice

commands = typer.Typer()


@commands.command()
def readings(
    chapters: Annotated[
        list[str] | None, typer.Argument(help="Names or numbers; all that have any by default.")
    ] = None,
    output: Annotated[Path, typer.Option(help="Folder for the table.")] = Path("readings"),
) -> None:
    """Run the readings that are too slow for their chapters. It takes some 10 minutes."""
    from diapir.workbook.readings import list_readings, make_readings
    from diapir.workbook.runner import find_chapters

    slow = list(list_readings().dropna(subset="seeds")["chapter"].unique())
    names = [path.stem for path in find_chapters(chapters)] if chapters else slow
    for name in [require_choice("chapter with slow readings", name, slow) for name in names]:
        for reading in make_readings(name, output):
            print(f"{name}: {reading}", flush=True)
    print(f"The table and what made it are in {output}.")
