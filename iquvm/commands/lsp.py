"""`iquvm lsp`"""

from __future__ import annotations

import click

from ..cli import files


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, hidden=True, help="Some editors always pass this.")
def command() -> None:
    """Serve an editor over the language server protocol, on standard input and output."""
    with files.needs_extra("tools", "iquvm lsp"):
        from ..editor.connection import serve

    raise click.exceptions.Exit(serve())
