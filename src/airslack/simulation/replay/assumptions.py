"""What a replay has to assume, as no record tells it."""

from dataclasses import dataclass

from airslack.model.maxima import MAX_NOISE, MAX_SCATTER_MIN
from airslack.support.arguments import out_of_range
from airslack.support.errors import InputError

LONGEST_DELAY_MIN = 12 * 60  # a flight recorded as later than this counts as cancelled
MOST_SURPRISE = 4


@dataclass(frozen=True)
class Assumptions:
    """The modelled part of a replay. Every policy gets the same.

    Attributes:
        interval_min: From one re-plan to the next. It plans the flights that hold nothing yet.
        horizon_min: A re-plan takes the flights that expect to leave within this.
        notice_min: How long before its schedule the planner hears of a flight's own delay.
        error: The standard deviation of what it hears, as a share of the time still to wait.
        noise: A flight is slower than its route's least time by the size of a normal share, of
            this standard deviation.
        seed: The same seed gives the same draws.
        two_sided: Whether that share keeps its sign, so that half of the flights are faster.
        scatter_min: A flight takes off the size of a normal draw after it is let go, of this
            standard deviation. With the default, 5.6% of slotted flights leave outside their slot.
        issue_min: How long before it expects to be ready a flight gets its window or slot.
        revision_min: How often the planner takes in news, issues, and improves what it has issued.
        announce_min: How long before it begins the planner hears of each of a replay's extra
            `capacities`. By default it knows them all day.
        wind: The standard deviation of a share of the flying time that many flights lose or gain
            together. It changes every three hours, and the planner does not expect it.
        surprise: The world's `error`, `noise` and `scatter_min`, as a multiple of the values given
            here, which the planner expects.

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
    scatter_min: float = 6.75
    issue_min: float = 30
    revision_min: int = 5
    announce_min: float | None = None
    wind: float = 0.0
    surprise: float = 1.0

    def __post_init__(self) -> None:
        if problems := out_of_range(
            interval_min=(self.interval_min, 1, 720),
            horizon_min=(self.horizon_min, self.interval_min, 1440),
            notice_min=(self.notice_min, 0, 1440),
            error=(self.error, 0, 1),
            noise=(self.noise, 0, MAX_NOISE),
            seed=(self.seed, 0, 2**31 - 1),
            scatter_min=(self.scatter_min, 0, MAX_SCATTER_MIN),
            issue_min=(self.issue_min, 0, 1440),
            revision_min=(self.revision_min, 1, 720),
            announce_min=(0 if self.announce_min is None else self.announce_min, 0, 1440),
            wind=(self.wind, 0, MAX_NOISE),
            surprise=(self.surprise, 0, MOST_SURPRISE),
        ) or out_of_range(**{"noise times surprise": (self.noise * self.surprise, 0, MAX_NOISE)}):
            raise InputError(problems)
