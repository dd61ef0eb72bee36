"""Snakemake puts Python's path into shell commands unquoted, which fails in a folder such as "My studies"."""

import hashlib
import os
import re
import shlex
import sys
from pathlib import Path


def _is_plain(path: object) -> bool:
    return re.fullmatch(r"[\w/.+@-]+", str(path)) is not None


def use_plain_python() -> None:
    """If Python's path would need quotes, have Snakemake start it through a script whose path needs none."""
    if os.name != "posix" or _is_plain(sys.executable):
        return
    script = Path(".snakemake", f"python-{hashlib.sha256(os.fsencode(sys.executable)).hexdigest()[:12]}")
    if not script.exists():
        partial = script.with_suffix(f".{os.getpid()}")
        partial.parent.mkdir(exist_ok=True)
        partial.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'))
        partial.chmod(0o755)
        partial.replace(script)
    sys.executable = str(script.absolute() if _is_plain(script.absolute()) else script)
