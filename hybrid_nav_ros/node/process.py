"""A node's life as a process, arranged so that it can still publish after a signal."""
import ctypes
import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.settings.threads import use_one_thread

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PR_SET_PDEATHSIG = 1  # Linux's request for a signal when the parent ends


def ros_context(arguments: list[str]) -> Any:
    """Return a context without rclpy's signal handlers, which would shut it down under us."""
    context = require('rclpy').Context()
    try:
        context.init(args=arguments)
    except RuntimeError as error:
        raise ConfigError(f'ROS refused the arguments: {error}') from None
    return context


def destroy_actions(node: Any) -> None:
    """Destroy a node's action servers and clients, which rclpy's `destroy_node` leaves alive.

    They would keep the middleware's threads running into the process's exit, which can crash it.
    """
    from rclpy.action import ActionClient, ActionServer
    for waitable in list(node.waitables):
        if isinstance(waitable, ActionClient | ActionServer):
            waitable.destroy()


def _end_with_ros2_command() -> None:
    """Get SIGTERM when the `ros2 launch` or `ros2 run` that started us ends, however it does.

    Killed, they leave their children running, out of Ctrl-C's reach. Any other parent, such as a
    shell, may leave us behind on purpose.
    """
    parent = os.getppid()
    with suppress(OSError):  # not Linux
        interpreter_and_script = Path(f'/proc/{parent}/cmdline').read_bytes().split(b'\0')[:2]
        if b'ros2' in map(os.path.basename, interpreter_and_script):
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGTERM))
            if os.getppid() != parent:
                signal.raise_signal(signal.SIGTERM)


def run_node(build: Callable[[], Any]) -> int:
    """Call a node's `spin_once` until a signal or an exception, then its `halt`.

    `spin_once` must return within a moment, since a signal is heeded only between calls.
    """
    caught: list[int] = []
    for number in SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup's wish
            signal.signal(number, lambda received, _: caught.append(received))
    _end_with_ros2_command()
    use_one_thread()
    try:
        require('rclpy')
        node = build()
    except HybridNavError as error:
        print(f'error: {error}', file=sys.stderr)
        return 2
    from rclpy.executors import SingleThreadedExecutor
    executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    gc.freeze()  # or a full collection walks every imported module, for tens of milliseconds
    try:
        while not caught:
            node.spin_once(executor)
    finally:
        for number in SIGNALS:  # launch signals us again after the terminal has
            signal.signal(number, signal.SIG_IGN)
        node.halt(executor)
        executor.shutdown()
        node.destroy_node()
        node.context.try_shutdown()
    return 0
