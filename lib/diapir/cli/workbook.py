"""The subcommands: run, init and sweep."""

import typer

commands = typer.Typer()
