"""The two ports of a file between which a sweep is read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral

from tcell.files._choices import SettingError, ask, typed

Ports = tuple[int, int]


def given_ports(ports: Sequence[int] | str | None) -> Ports | None:
    """The argument `ports`, which a notebook or a command line gives as text."""
    if ports is None:
        return None
    pair: list[object] = []
    if isinstance(ports, str):
        if match := re.fullmatch(r"[\s(\[]*(\d{1,3})[\s,;]+(\d{1,3})[\s)\]]*", ports):
            pair = [int(match[1]), int(match[2])]
    elif isinstance(ports, Iterable):
        pair = list(ports)
    numbers = [int(port) for port in pair if isinstance(port, Integral)]
    if len(pair) != 2 or len(set(numbers)) != 2 or min(numbers) < 1:
        raise SettingError(
            f"{typed('ports')} must be the numbers of two different ports, the input first, "
            f"such as 1,2, but it is {ports!r:.60}",
            "ports",
        )
    return numbers[0], numbers[1]


def ask_for_ports(cause: str, pairs: Iterable[Ports], names: Mapping[int, str]) -> SettingError:
    def called(port: int) -> str:
        return repr(names[port][:40]) if port in names else f"port {port}"

    return ask(cause, "ports", {(i, j): f"{called(i)} to {called(j)}" for i, j in pairs})
