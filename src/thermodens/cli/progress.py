"""Snakemake's pages of output as a line of progress, and a line per failure."""

import re
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from thermodens.stages.logs import failure_in

_STEPS = re.compile(r"(\d+) of (\d+) steps")
_FAILED_LOG = re.compile(r"\s+log: (logs/[^\s,]+\.log).*\(check log file")
_DAILY_LOG = re.compile(r"logs/(\w+)/([a-z0-9-]+)/\d{4}/.*_(\d{4}-\d\d-\d\d)\.log")
_QUIET_INTERVAL = 30.0  # s between lines where the output is no terminal
_MOST_FAILURES = 20


def follow_progress(lines: Iterable[str], root: Path, exit_code: Callable[[], int]) -> None:
    """Read Snakemake's output to its end. Snakemake keeps all of it in .snakemake/log."""
    terminal = sys.stderr.isatty()
    clear = "\r\033[K" if terminal else ""
    began = shown = time.monotonic()
    tail: deque[str] = deque(maxlen=25)
    failed: set[str] = set()
    done = 0
    for line in lines:
        tail.append(line)
        if line.startswith("Job stats"):
            began = time.monotonic()
        elif line.startswith("Nothing to be done"):
            print("Nothing to be done: everything is up to date.")
        elif steps := _STEPS.match(line):
            done, total, now = int(steps[1]), int(steps[2]), time.monotonic()
            if terminal or now - shown > _QUIET_INTERVAL:
                left = _duration((now - began) / done * (total - done))
                text = f"{clear}{done} of {total} jobs ({done / total:.0%}), about {left} left"
                print(text, end="" if terminal else "\n", file=sys.stderr, flush=True)
                shown = now
        elif (log := _FAILED_LOG.match(line)) and log[1] not in failed:
            cause = failure_in(root / log[1])
            # A cluster group names all its members' logs; only those with a cause have failed.
            if cause or not any("Error in group" in earlier for earlier in tail):
                failed.add(log[1])
                if len(failed) <= _MOST_FAILURES:
                    print(clear + _failure(log[1], cause, root), file=sys.stderr, flush=True)
    print(clear, end="", file=sys.stderr)
    if exit_code() and not failed:
        print("Snakemake stopped. Its last lines:\n", *tail, sep="", end="", file=sys.stderr)
    elif len(failed) > _MOST_FAILURES:
        print(f"{len(failed) - _MOST_FAILURES} more jobs failed.", file=sys.stderr)
    if done:
        print(f"Finished {done} jobs in {_duration(time.monotonic() - began)}.")


def _failure(log: str, cause: str, root: Path) -> str:
    daily = _DAILY_LOG.fullmatch(log)
    what = f"{daily[2]} {daily[3]}: {daily[1]}" if daily else Path(log).parts[1]
    return (
        f"{what} failed: {cause or 'the job was killed or could not start.'}\n  Log: {root / log}"
    )


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
