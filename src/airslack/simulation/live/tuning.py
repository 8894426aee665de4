"""The planner's numbers, tuned on the traffic of 3 September 2024, with and without capacity cuts.

Costs are in minutes of waiting at the gate. What an overload costs each policy is in `policies`.
"""

SAMPLES = 16  # of a flight's trajectory, where counts are probabilistic

# No take-off is issued that is likelier than this to overload a limit, a block or a closed block.
MOST_CHANCE, MOST_BLOCK_CHANCE, MOST_CLOSED_CHANCE = 0.5, 0.95, 0.1
NEAR_FULL = 2.0  # a block whose load is within this many standard deviations of full has a cost

# Of a place that provisional flights want: as a share of an overload's cost at the gate and in the
# air, as they can still move, and in minutes for a slot whose count is deterministic.
CONGESTION_SHARE, AIR_CONGESTION_SHARE, SLOT_CONGESTION_COST = 0.5, 1.0, 10.0

# At each re-plan a block's price fades, and rises for each flight too many after the first.
PRICE_KEPT, PRICE_STEP = 0.9, 4.0

LEAST_GAIN = 0.5  # for which a take-off is issued again, where counts are probabilistic
LEAST_AIR_GAIN = 0.1  # for which a flight is slowed down
EARLY = 0.5  # the standard deviations of its readiness by which a flight's take-off opens early
SIGMA_SHARE = 0.1  # of the widest window. Priced policies issue nothing if readiness is less sure
UPDATE_SHARE = 0.25  # of its standard deviation. A smaller change in an inbound landing is ignored

WIDTH_COST = 0.4  # a window ends where being that late would cost others more than this
# The share of the usual scatter that it expects under priority, with a narrow window or the widest.
AHEAD, BEHIND = 0.65, 1.25

# A slot is counted at one time, which lies this many standard deviations into each spread, and at
# most this share of a period after the flight is released.
SLOT_SCATTER, SLOT_NOISE, SLOT_SHARE = 0.6, 0.4, 0.9
# Two flights can push each other back for ever at two limits, so the passes over them are few.
# Even slots meet that more often, so they get fewer still.
PASSES, EVEN_PASSES, COMPRESSIONS = 12, 3, 2
