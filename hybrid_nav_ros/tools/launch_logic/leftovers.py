"""Ends what a launch left running. Run as a script, with the launch holding its input open.

The stock files start Gazebo through a shell, so launch's own signals stop at that shell. What they
start is known here by a mark in its environment, which only this launch's processes inherit.
"""
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

GRACE = 3.0  # s between the signals: launch has as a rule waited 5 s already
POLL = 0.1  # s


def marked(mark: str) -> list[int]:
    """Return the ids of the processes that have this NAME=VALUE in their environment."""
    found = []
    for file in Path('/proc').glob('[0-9]*/environ'):
        with suppress(OSError):  # it has ended, or is another user's
            if mark.encode() in file.read_bytes().split(b'\0'):
                found.append(int(file.parent.name))
    return found


def end_marked(mark: str) -> None:
    for number in (signal.SIGTERM, signal.SIGKILL):
        for process in marked(mark):
            with suppress(OSError):
                os.kill(process, number)
        deadline = time.monotonic() + GRACE
        while marked(mark) and time.monotonic() < deadline:
            time.sleep(POLL)


if __name__ == '__main__':
    sys.stdin.read()  # until the launch ends, however it does
    end_marked(sys.argv[1])
