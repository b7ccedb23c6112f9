"""The `olg` command."""

from .arguments import main

__all__ = ["main"]
