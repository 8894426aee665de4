"""The ways to control a day. From `slots-chance` to `windows`, each adds a lever to the last."""

from typing import NamedTuple


class Policy(NamedTuple):
    controls: bool = True  # if not, flights leave when they are ready
    regulated_only: bool = False  # a flight that passes no regulation is left alone
    even: bool = False  # a regulation's slots are evenly spaced
    probabilistic: bool = False  # a flight counts in each block with its probability
    speed: bool = False  # a flight in the air may be given a target time, for which it slows down
    reroute: bool = False
    priced: bool = False  # a flight pays for the room that later ones want, whatever its turn
    windows: bool = False  # in place of a slot's fixed tolerance
    narrow: bool = False  # only windows of the least width
    priority: bool = False  # an airport gets the flight with the narrowest window off first
    # The minutes at the gate that a flight too many is worth. Each policy's was tuned so that all
    # fly about the same overload, as planning for another share of capacity costs them more.
    overload_cost: float = 0.0

    @property
    def any_time(self) -> bool:
        """Whether it counts in blocks that begin every minute, and not only on the clock."""
        return self.even or self.probabilistic

    @property
    def first_served(self) -> bool:
        """Whether it is first planned, first served on fixed routes."""
        return self.controls and not (self.reroute or self.priced)


_CHANCE = Policy(probabilistic=True, overload_cost=260)
_SPEED = _CHANCE._replace(speed=True, overload_cost=116)
_REROUTED = _SPEED._replace(reroute=True, overload_cost=110)
_PRICED = _REROUTED._replace(priced=True, overload_cost=53)
_WINDOWS = _PRICED._replace(windows=True, priority=True, overload_cost=40)

POLICIES = {
    "none": Policy(controls=False),
    "slots": Policy(regulated_only=True),
    "slots-all": Policy(),
    "slots-even": Policy(regulated_only=True, even=True),
    "slots-chance": _CHANCE,
    "slots-speed": _SPEED,
    "rerouted-slots": _REROUTED,
    "priced-slots": _PRICED,
    "windows": _WINDOWS,
    "windows-narrow": _PRICED._replace(windows=True, narrow=True),
    "windows-no-reroute": _WINDOWS._replace(reroute=False, overload_cost=47),
}
