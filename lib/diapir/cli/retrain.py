"""The subcommands: retrain."""

import typer

commands = typer.Typer()
