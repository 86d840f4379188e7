"""Processes that must not outlive the launch, even one that is killed."""
import atexit
import os
import shutil
import subprocess
import sys
import uuid

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.tools.launch_logic import leftovers

MARK = 'HYBRID_NAV_LAUNCH'
SCREEN = '640x480x24'  # nothing is shown on it, but Ogre needs true colour


def ending_with_launch() -> list[str]:
    """Return the words before a command that have Linux send it SIGTERM when its parent ends."""
    return ['setpriv', '--pdeathsig', 'TERM'] if shutil.which('setpriv') else []


def watch_for_leftovers() -> tuple[str, str]:
    """Return an environment variable and its value: whatever has it ends with this process."""
    value = uuid.uuid4().hex
    watcher = subprocess.Popen([sys.executable, '-I', leftovers.__file__, f'{MARK}={value}'],
                               stdin=subprocess.PIPE, start_new_session=True)
    atexit.register(watcher.communicate)  # so that the prompt comes back only once all is gone
    return MARK, value


def start_virtual_display() -> str:
    """Start an X server on a free display for as long as this process lives; return its DISPLAY."""
    if not shutil.which('Xvfb'):
        raise HybridNavError("with no display, Gazebo's LiDAR needs a virtual one: "
                             'sudo apt install xvfb')
    reading, writing = os.pipe()
    # In a session of its own, or Ctrl-C would take the display from under Gazebo as it closes.
    server = subprocess.Popen(
        [*ending_with_launch(), 'Xvfb', '-displayfd', str(writing), '-screen', '0', SCREEN,
         '-nolisten', 'tcp', '-noreset'], pass_fds=[writing], start_new_session=True)
    os.close(writing)
    atexit.register(_stop, server)
    with open(reading) as announcement:
        number = announcement.readline().strip()
    if not number:
        raise HybridNavError('Xvfb, the virtual display, did not start: see its message above')
    return f':{number}'


def _stop(server: 'subprocess.Popen[bytes]') -> None:
    server.terminate()
    server.wait()
