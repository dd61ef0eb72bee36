"""The page of commands and their flags."""

import argparse
import pkgutil
from importlib import import_module

from pnr.cli import commands

_INTRO = """# Commands

`pnr COMMAND --help` prints the same. Arguments in bold are required. The exit status is 0 when a command is done, 2 for
bad input, and 130 after Ctrl-C.
"""


def _name(action: argparse.Action) -> str:
    return " ".join(action.option_strings) or action.metavar or action.dest.upper()


def _entry(action: argparse.Action) -> str:
    name = f"**`{_name(action)}`**" if action.required else f"`{_name(action)}`"
    return f"- {name}: {(action.help or '').replace('%%', '%')}"


def _section(name: str, described_by: dict[str, str]) -> str:
    """Return a command's section. `described_by` has the first command with each entry, and gains the new ones."""
    command = import_module(f"{commands.__name__}.{name}")
    parser = argparse.ArgumentParser(add_help=False)
    command.add_arguments(parser)
    own = []
    shared: dict[str, list[str]] = {}
    for action in parser._actions:
        entry = _entry(action)
        first = described_by.setdefault(entry, name)
        if first == name or action.required:
            own.append(entry)
        else:
            shared.setdefault(first, []).append(f"`{_name(action)}`")
    own += [f"- {', '.join(names)}: as in [`{first}`](#pnr-{first})" for first, names in shared.items()]
    return "\n".join([f"## pnr {name}\n", f"{command.__doc__}\n", f"    {command.EXAMPLE}\n", *own]) + "\n"


def page() -> str:
    described_by: dict[str, str] = {}
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    return "\n".join([_INTRO, *(_section(name, described_by) for name in names)])
