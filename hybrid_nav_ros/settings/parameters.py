"""The whole set of parameters, checked. The groups give it its flat names."""
import copy
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.law.plugins import load_law_file
from hybrid_nav_ros.law.registry import CONTROLLERS, SENSOR_BASED, find_law
from hybrid_nav_ros.settings import groups, values
from hybrid_nav_ros.settings.spec import Spec


@dataclass(frozen=True)
class Parameters(groups.NodeSettings, groups.WakingSettings, groups.Timeouts, groups.PeopleSettings,
                 groups.SensorSettings, groups.Margins, groups.WheelSettings, groups.LawSettings,
                 groups.Extent, groups.ErrandSettings, groups.GoalSettings):
    """A complete, valid set of parameters. Building one with a bad value raises ConfigError.

    Building one also loads its `law_file`, so that the Navigator has no file to read.
    """

    def __post_init__(self) -> None:
        self._take({name: getattr(self, name) for name in SPECS})

    def updated(self, changes: Mapping[str, Any]) -> 'Parameters':
        """Return a copy with `changes`, or raise ConfigError naming what is wrong.

        `law_file` is read again only if it is among the changes.
        """
        changed = copy.copy(self)
        changed._take(changes)
        return changed

    def updated_live(self, changes: Mapping[str, Any]) -> 'Parameters':
        """Do as `updated` for changes from the network, which must never name a file.

        A path that is empty, or the one in force, is let through unread, so that a dump loads.
        """
        checked = checked_values(changes)
        for name in [name for name in checked if SPECS[name].names_file]:
            if checked.pop(name) not in ('', getattr(self, name)):
                raise ConfigError(f'{name} names a file, so it is set only at the start: '
                                  'restart the node to change it', name)
        return self.updated(checked)

    def _take(self, given: Mapping[str, Any]) -> None:
        for name, value in checked_values(given).items():
            object.__setattr__(self, name, value)
        if 'law_file' in given and self.law_file:
            load_law_file(self.law_file)
        if self.controller in CONTROLLERS and self.controller not in SENSOR_BASED:
            raise values.refusal('controller', self.controller, SPECS['controller'].rule)
        find_law(self.controller, self.law_file)


SPECS: dict[str, Spec] = {entry.name: entry.metadata['spec'] for entry in fields(Parameters)}


def checked_values(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return some values in their parameters' types, or raise ConfigError.

    Whether `controller` names a law is left open, since `law_file` may come from another source.
    """
    for name in given:
        if name not in SPECS:
            raise unknown_name('parameter', name, SPECS)
    checked = {name: SPECS[name].convert(name, value) for name, value in given.items()}
    if len(checked.get('goal', ())) not in (0, 2, 3):
        raise values.refusal('goal', list(checked['goal']), '[x, y] or [x, y, yaw]')
    if len(checked.get('waypoints', ())) % 2:
        raise values.refusal('waypoints', list(checked['waypoints']), 'pairs of x and y')
    return checked
