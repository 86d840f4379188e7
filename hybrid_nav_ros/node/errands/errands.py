"""The one round under way, from the command line or the `place` parameter, and the battery."""
from hybrid_nav_ros.driving.handle import REPLACED, Cause, Ending
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Navigator, Parameters, State, Status
from hybrid_nav_ros.node.errands.charging import Charging, Phase
from hybrid_nav_ros.node.errands.desk import Desk
from hybrid_nav_ros.node.errands.keeper import Keeper
from hybrid_nav_ros.node.errands.rounds import Round
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.home import Home
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.ros_parameters import Settings

PLACE = 'the parameter `place`'  # as a source
EMPTIED = Ending(Status(State.IDLE, 'cancelled: `place` was emptied'), Cause.INTERRUPTED)


class Errands:
    """`keeper` is None with no building."""

    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, home: Home,
                 settings: Settings, keeper: Keeper | None) -> None:
        self._node = node
        self._navigator = navigator
        self._goals = goals
        self._home = home
        self._settings = settings
        self._keeper = keeper
        self._round: Round | None = None
        self._charging = Charging(node, navigator, goals, home)
        self._desk = Desk(node, navigator, keeper, self.start_round)
        self.parameters_changed(Parameters(), settings.parameters)

    @property
    def busy(self) -> bool:
        """Whether the robot is on an errand, if only pausing in it."""
        return self._round is not None or self._charging.on_its_way

    @property
    def interlock(self) -> Interlock:
        unsaved = self._keeper.problem if self._keeper else None
        return Interlock(warnings=(self._charging.warning, unsaved,
                                   *self._navigator.building.warnings))

    def start_round(self, places: list[str], source: str, repeats: bool = False,
                    pause: float = 0.0) -> Round:
        """Begin a round in place of whatever the robot does, or raise for an unknown name."""
        for name in places:
            self._navigator.building.anchor_of(name)
        if self._round:
            self._round.handle.end(REPLACED)
        self._charging.cut_short()
        self._round = Round(self._node, self._navigator, self._goals, self._home, places, source,
                            repeats, pause)
        self._round.begin(self._recess)
        return self._round

    def interrupt(self, status: Status) -> None:
        if self._round:
            self._round.handle.end(Ending(status, Cause.INTERRUPTED))

    def parameters_changed(self, old: Parameters, new: Parameters) -> None:
        if new.place == old.place:
            return
        if new.place and (new.goal or new.waypoints) and (
                (new.goal, new.waypoints) != (old.goal, old.waypoints)):
            raise ConfigError('give a `place`, or a `goal` and `waypoints`, but not both', 'place')
        if new.place:
            self.start_round([new.place], PLACE)
        elif self._round and self._round.source == PLACE:
            self._round.end(EMPTIED)

    def after_step(self) -> None:
        round_, charging = self._round, self._charging
        charging.advance(in_charge=bool(self._keeper or (round_ and round_.repeats)))
        self._goals.refusal = charging.refusal
        if round_ and charging.phase is Phase.STRANDED and (round_.repeats or round_.recess):
            reason = f'the battery is low, and the robot cannot dock: {charging.trouble}'
            round_.end(Ending(Status(State.FAILED, reason), Cause.INTERRUPTED))
        if round_ and not round_.handle.ending:
            round_.advance(self._recess)
        if round_ and round_.handle.ending:
            self._round = None
        if self._settings.parameters.place and not (self._round and self._round.source == PLACE):
            self._settings.store(place='')

    @property
    def _recess(self) -> str | None:
        """Why a round must wait."""
        if self._charging.phase in (Phase.FREE, Phase.STRANDED):
            return None
        return self._charging.words
