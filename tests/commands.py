"""The command line, as a table."""

import click

from chromatrix.cli.main import root


def all_commands(command=root, name="chromatrix"):
    """Every command and group, by the words that call it."""
    found = {name: command}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            found |= all_commands(command.get_command(context, word), f"{name} {word}")
    return found
