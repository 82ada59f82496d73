"""`diapir mt-models`: solve the magnetotelluric training set again."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()


@commands.command("mt-models")
def mt_models(
    output: Annotated[
        Path | None, typer.Option(help="The file to write.", show_default="mt_models.npz")
    ] = None,
    count: Annotated[int, typer.Option(min=1, help="The number of models.")] = 498,
    seed: Annotated[int, typer.Option(min=0, help="Draws the models.")] = 1,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Processes to use.", show_default="every core")
    ] = None,
) -> None:
    """Solve the magnetotelluric training set. After an interruption, run it again to resume."""
    from diapir.errors import DiapirError
    from diapir.methods.mt.training_set import SHIPPED, make_training_set

    if output is None:
        output = Path(SHIPPED.name)
        if output.resolve() == SHIPPED.resolve():
            raise DiapirError(
                f"This would replace the shipped set. If you mean to, add --output {output}."
            )
    make_training_set(output.expanduser(), count, seed, jobs or -1)
    print(f"Wrote {count} models to {output}")
