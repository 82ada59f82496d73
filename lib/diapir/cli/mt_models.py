"""The subcommands: mt-models."""

import typer

commands = typer.Typer()
