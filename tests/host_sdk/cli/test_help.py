"""Help, its examples, completion, and what a command loads."""

import os
import re
import shlex
import subprocess
import sys

import click
import pytest
from click.shell_completion import ShellComplete

from chromatrix.cli.main import root
from tests.commands import all_commands

COMMANDS = all_commands()


def parse(words):
    """Match a command line against its command's options, without running it."""
    command = root
    while isinstance(command, click.Group):
        command = command.get_command(click.Context(command), words.pop(0))
    command.make_context("", words)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_the_command_accepts(cli, name):
    _, examples = re.split("Examples?:\n", cli(*name.split()[1:], "--help").out)
    lines = [shlex.split(line) for line in examples.splitlines()]
    assert any(words[: name.count(" ") + 1] == name.split() for words in lines)
    for words in lines:
        assert words[0] == "chromatrix"
        parse(words[1:])


@pytest.mark.parametrize(
    ("before", "typed", "offered"),
    [
        ([], "mea", ["measure"]),
        ([], "emu", ["emulate"]),
        (["lut"], "d", ["delete", "download"]),
        (["measure"], "--po", ["--port"]),
        (["fit", "--method"], "hy", ["hybrid"]),
    ],
)
def test_completion_offers_commands_options_and_choices(before, typed, offered):
    completer = ShellComplete(root, {}, "chromatrix", "")
    assert [item.value for item in completer.get_completions(before, typed)] == offered


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
def test_bash_completes_through_the_installed_command():
    script = """
        eval "$(_CHROMATRIX_COMPLETE=bash_source chromatrix)"
        COMP_WORDS=(chromatrix matrix se); COMP_CWORD=2
        _chromatrix_completion chromatrix; echo "${COMPREPLY[@]}"
    """
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    output = subprocess.check_output(["bash", "-c", script], env=os.environ | {"PATH": path})
    assert output == b"select\n"


def loaded_by(code):
    report = "import sys; print(*{name.partition('.')[0] for name in sys.modules})"
    done = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], capture_output=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.decode().splitlines()[-1].split())


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        (["measure"], {"numpy", "rich"}),
        (["info"], {"numpy"}),
        (["matrix", "list"], {"scipy", "colour"}),
        (["lut", "list"], {"scipy", "colour"}),
    ],
)
def test_talking_to_an_instrument_loads_nothing_heavy(chromatrix_port, arguments, spared):
    arguments = [*arguments, "--port", chromatrix_port]
    assert not spared & loaded_by(
        f"from chromatrix.cli.main import run; assert not run({arguments})"
    )


def test_help_loads_nothing_heavy():
    loaded = loaded_by("from chromatrix.cli.main import run; run(['--help'])")
    assert not loaded & {"scipy", "colour", "matplotlib"}


def test_the_pytest_plugin_loads_nothing_of_the_sdk():
    assert not loaded_by("import chromatrix_emulator.pytest_plugin") & {"chromatrix", "numpy"}
