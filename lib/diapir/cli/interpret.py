"""The subcommands: interpret."""

import typer

commands = typer.Typer()
