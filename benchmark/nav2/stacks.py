"""What is compared: each a set of launch commands, and the processes that they start."""
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

MAP, LIGHT_PARAMETERS = 'map.yaml', 'nav2_light.yaml'  # in the folder that the launches run in
LOCALISATION = ('turtlebot4_navigation', 'localization.launch.py', f'map:={MAP}')
NAV2 = ('turtlebot4_navigation', 'nav2.launch.py')
COMPOSED = ('nav2_bringup', 'bringup_launch.py', 'use_composition:=True', f'map:={MAP}',
            f'params_file:={LIGHT_PARAMETERS}')
# At the speeds and tolerances of the stock nav2.yaml, so that Nav2 runs unchanged.
HYBRID = ('hybrid_nav_ros', 'turtlebot4.launch.py', 'max_linear_speed:=0.26',
          'max_angular_speed:=1.0', 'goal_tolerance:=0.25', 'heading_tolerance:=0.25')
WIDE = (*HYBRID, 'safety_margin:=0.24')  # m: about the median of stock Nav2's least clearance
STACKS = {'hybrid': (HYBRID,), 'hybrid_wide': (WIDE,), 'hybrid_amcl': (LOCALISATION, HYBRID),
          'nav2': (LOCALISATION, NAV2), 'nav2_light': (COMPOSED,)}
GRACE = 1.5  # s to end, before being killed: composed Nav2 may hang at its end


def is_mapped(launches: Sequence[tuple[str, ...]]) -> bool:
    return any(f'map:={MAP}' in words for words in launches)


class Launched:
    """Running `ros2 launch` commands. The nodes are their descendants."""

    def __init__(self, launches: Sequence[tuple[str, ...]], folder: Path, log: Path) -> None:
        with log.open('w') as output:
            # With no terminal for input, launch passes a SIGINT on to its nodes.
            self._launchers = [psutil.Popen(
                ['ros2', 'launch', *words], cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                stderr=output) for words in launches]

    @property
    def running(self) -> bool:
        return all(launcher.poll() is None for launcher in self._launchers)

    def nodes(self) -> list[psutil.Process]:
        return [node for launcher in self._launchers if launcher.poll() is None
                for node in launcher.children(recursive=True)]

    def cpu_seconds(self) -> float:
        return sum(sum(node.cpu_times()[:2]) for node in self.nodes())

    def end(self) -> None:
        everyone = [*self.nodes(), *self._launchers]
        try:
            for launcher in self._launchers:
                with suppress(psutil.NoSuchProcess):
                    launcher.send_signal(signal.SIGINT)
            psutil.wait_procs(everyone, GRACE)
        finally:  # even if the wait is interrupted
            for process in everyone:
                with suppress(psutil.NoSuchProcess):  # psutil also raises it for a reused id
                    process.kill()
            psutil.wait_procs(everyone, GRACE)
