"""A file that is written by a thread of its own, so that the caller never waits for the disk."""
import os
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path

from hybrid_nav_ros.errors import ConfigError

MAX_BACKLOG = 16_000_000  # bytes that may wait for the disk: about an hour of a trace
CLOSE_WAIT = 3.0  # s for the disk to take the rest: `ros2 launch` allows 5 s to shut down


class Spool:
    """Appends whole lines to a new file. One that exists is first renamed, to `kept_as`."""

    def __init__(self, file: Path) -> None:
        self.failure = ''  # why writing has ended, if it has
        self._file = file
        self._lines: list[bytes] = []
        self._backlog = 0  # bytes that were offered and are not yet written
        self._closing = False
        self._changed = threading.Condition()
        try:
            self.kept_as = _set_aside(file)
            # Opening a pipe waits for its reader, so that is left to the thread.
            descriptor = None if file.is_fifo() else self._open()
        except OSError as error:
            raise ConfigError(f'{file}: cannot be written: {error.strerror}') from None
        self._thread = threading.Thread(target=self._run, args=(descriptor,), daemon=True)
        self._thread.start()

    def offer(self, line: bytes) -> bool:
        """Queue a line, and tell whether there was room for it."""
        with self._changed:
            if self.failure or self._backlog + len(line) > MAX_BACKLOG:
                return False
            self._lines.append(line)
            self._backlog += len(line)
            self._changed.notify()
        return True

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join(CLOSE_WAIT)
        if self._thread.is_alive():
            self.failure = f'the disk did not take the last rows within {CLOSE_WAIT:g} s'

    def _open(self) -> int:
        # Appending loses nothing, even if another run has made the file in the meantime.
        return os.open(self._file, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)

    def _run(self, descriptor: int | None) -> None:
        try:
            if descriptor is None:
                descriptor = self._open()
            try:
                while batch := self._next_batch():
                    _append(descriptor, batch)
                    with self._changed:
                        self._backlog -= len(batch)
            finally:
                os.close(descriptor)
        except OSError as error:
            self.failure = error.strerror or str(error)

    def _next_batch(self) -> bytes:
        """Wait for lines, and return them all. Nothing is returned once the file is to close."""
        with self._changed:
            self._changed.wait_for(lambda: self._lines or self._closing)
            lines = self._lines
            self._lines = []
        return b''.join(lines)


def _append(descriptor: int, batch: bytes) -> None:
    """Write lines. If the disk fills up, leave no part of a line behind."""
    written = 0
    try:
        while written < len(batch):
            written += os.write(descriptor, batch[written:])
    except OSError:
        stump = written - (batch.rfind(b'\n', 0, written) + 1)
        with suppress(OSError):  # A pipe or a device cannot be cut.
            os.ftruncate(descriptor, os.fstat(descriptor).st_size - stump)
        raise


def _set_aside(file: Path) -> Path | None:
    """Give a file that holds anything the first free name of run.1.csv, run.2.csv and so on."""
    if not file.is_file() or not file.stat().st_size:
        return None
    file = file.resolve()  # A link, such as /dev/stdout, stays where it is.
    names = (file.with_name(f'{file.stem}.{number}{file.suffix}') for number in count(1))
    return file.rename(next(name for name in names if not os.path.lexists(name)))
