"""How an action fails, and how that is written in its result from Jazzy on."""
from typing import Any

from nav2_msgs.action import ComputePathToPose, FollowPath

from hybrid_nav_ros.driving.handle import REPLACED
from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.node.frames import FrameError


class AbortError(HybridNavError):
    """Ends an action. `codes` name the error codes that would fit, the best first."""

    def __init__(self, reason: str, *codes: str) -> None:
        super().__init__(reason)
        self.codes = codes


class ReplacedError(AbortError):
    """Ends an action whose place a newer order has taken, which is nothing to warn of."""

    def __init__(self) -> None:
        super().__init__(REPLACED.status.reason)


def error_code(result: Any, error: HybridNavError) -> int:
    """Return a code, never 0. As in Nav2, trips have those of the controller and the planner."""
    names = (error.codes if isinstance(error, AbortError) else ('TF_ERROR',)
             if isinstance(error, FrameError) else ('INVALID_INPUT', 'INVALID_PATH')
             if isinstance(error, ConfigError) else ())
    owners = [result] if hasattr(result, 'UNKNOWN') else [FollowPath.Result,
                                                          ComputePathToPose.Result]
    return next((int(getattr(owner, name)) for name in (*names, 'UNKNOWN') for owner in owners
                 if hasattr(owner, name)), 1)


def write_failure(result: Any, error: HybridNavError) -> None:
    if hasattr(result, 'error_code'):
        result.error_code = error_code(result, error)
    if hasattr(result, 'error_msg'):
        result.error_msg = str(error)
    if hasattr(result, 'success'):
        result.success = False
