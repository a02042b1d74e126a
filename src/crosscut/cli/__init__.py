"""The command line. docs/command-line.md describes it."""

from crosscut.cli.main import main

__all__ = ["main"]
