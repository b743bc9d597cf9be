"""A command line, quoted for the shell in which the reader will type it."""

import os
import re
import shlex
from collections.abc import Sequence

# PowerShell splits a bare word that starts with a dash at its first dot or colon.
_BARE_ON_WINDOWS = re.compile(r"-p|\w[\w./\\:-]*", re.ASCII)
# What each shell does not pass on as it is, even between double quotes.
_SPECIAL_TO_CMD = re.compile(r'[%!"\n]')
_SPECIAL_TO_POWERSHELL = re.compile(r'[$`"“”„]|\\$|^$')


def command_line(words: Sequence[str], windows: bool = os.name == "nt") -> tuple[str, str]:
    """The line, and the name of the shell that it needs if not every usual one will do."""
    if not windows:
        return shlex.join(words), ""
    if any(map(_SPECIAL_TO_CMD.search, words)):
        # Earlier versions lose an empty argument, and the double quotes within one.
        return " ".join(map(_for_powershell, words)), "PowerShell 7.3 or later"
    shell = "cmd" if any(map(_SPECIAL_TO_POWERSHELL.search, words)) else ""
    return " ".join(map(_for_cmd, words)), shell


def _for_cmd(word: str) -> str:
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes before the closing quote are doubled, or they would escape it.
    return '"' + re.sub(r"(\\+)$", r"\1\1", word) + '"'


def _for_powershell(word: str) -> str:
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
