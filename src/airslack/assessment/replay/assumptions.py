"""What a replay has to assume, as no record tells it."""

from dataclasses import dataclass

from airslack.arguments import out_of_range
from airslack.errors import InputError
from airslack.model.solution import SLOT_TOLERANCE_MIN

ISSUE_MIN = 120  # before a flight expects to leave, it is told its windows or its slot
SLOT_MIN = SLOT_TOLERANCE_MIN[1] - SLOT_TOLERANCE_MIN[0]
LONGEST_DELAY_MIN = 12 * 60  # a flight recorded as later than this counts as cancelled
LONGEST_WAIT_MIN = 18 * 60  # a flight that is not off by this long after its schedule is stranded
MOST_DEVIATIONS = 3.0  # at which the normal draws are cut


@dataclass(frozen=True)
class Assumptions:
    """The modelled part of a replay. Every policy gets the same.

    Attributes:
        interval_min: From one re-plan to the next.
        horizon_min: A re-plan takes the flights that expect to leave within this.
        notice_min: How long before its schedule the planner hears of a flight's own delay.
        error: The standard deviation of what it hears, as a share of the time still to wait.
        noise: A flight is slower than its route's least time by the size of a normal share, of
            this standard deviation.
        seed: The same seed gives the same draws.
        two_sided: Whether that share keeps its sign, so that half of the flights are faster.

    Raises:
        InputError: A value is out of range.
    """

    interval_min: int = 30
    horizon_min: int = 240
    notice_min: float = 30
    error: float = 0.3
    noise: float = 0.03
    seed: int = 0
    two_sided: bool = False

    def __post_init__(self) -> None:
        if problems := out_of_range(
            interval_min=(self.interval_min, 1, 720),
            horizon_min=(self.horizon_min, self.interval_min, 1440),
            notice_min=(self.notice_min, 0, 1440),
            error=(self.error, 0, 1),
            noise=(self.noise, 0, 0.2),
            seed=(self.seed, 0, 2**31 - 1),
        ):
            raise InputError(problems)
