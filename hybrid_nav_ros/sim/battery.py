"""The Create 3's battery, and the Raspberry Pi's cutting of the power when it runs low."""

DRIVING_TIME = 9000.0  # s from full to empty: the shorter of the robot's stated running times
RESTING_TIME = 14400.0  # s: the longer one, as the Pi and the LiDAR draw power all the time
CHARGING_TIME = 9000.0  # s from empty to full, as stated
CAPACITY = 1.8  # Ah
CUT_OFF = 0.12  # of a full charge: under this, off the dock, the Pi cuts the power
CUT_OFF_DELAY = 60.0  # s after that


class Battery:
    """`speed` multiplies how fast it drains and charges. Only the dock restores the power."""

    def __init__(self) -> None:
        self.charge = 1.0  # of a full one
        self.speed = 1.0
        self.current = 0.0  # A, negative while it drains
        self.power_is_cut = False
        self._low_for = 0.0  # s

    def advance(self, duration: float, charging: bool, driving: bool) -> None:
        if charging:
            rate = 1 / CHARGING_TIME
        elif self.power_is_cut:
            rate = 0.0
        else:
            rate = -1 / (DRIVING_TIME if driving else RESTING_TIME)
        self.current = rate * CAPACITY * 3600
        self.charge = min(max(self.charge + rate * self.speed * duration, 0.0), 1.0)
        low = self.charge <= CUT_OFF and not charging
        self._low_for = self._low_for + duration if low else 0.0
        if charging:
            self.power_is_cut = False
        elif self._low_for >= CUT_OFF_DELAY or self.charge == 0:
            self.power_is_cut = True
