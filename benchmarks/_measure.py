"""Timing, memory and the row that a benchmark reports."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of results, each field as it is to be printed."""

    task: str
    measured: str
    goal: str
    met: bool


def best_seconds(job: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs. The job must clear any cache that would flatter it."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def speedup(task: str, ours: float, peer: float, goal: float, accuracy: str) -> Row:
    """Our time beside the peer's; `accuracy` names the peer and the error of each side."""
    measured = f"{ours * 1e3:.3g} ms against {peer:.3g} s, {peer / ours:,.0f}× ({accuracy})"
    return Row(task, measured, f"{goal:,g}×", peer / ours >= goal)


def memory(task: str, job: Callable[[], object], goal_mb: float) -> Row:
    """The most memory that the job's arrays and objects hold at once."""
    tracemalloc.start()
    try:
        job()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    return Row(task, f"{peak:.0f} MB", f"under {goal_mb:g} MB", peak < goal_mb)
