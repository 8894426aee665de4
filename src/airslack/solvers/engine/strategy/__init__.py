"""Which search runs when, and for how long.

The fine starts at about 25 times the most that one flight can cost, and rises up to 4,000-fold
until the remaining overload is proved unavoidable.

The first iteration has at most 30 rounds of multipliers, and stops once the fractional plan is
within 4% of the bound. Four rounds of annealing follow, or more if overloads remain. The relaxation
leaves widths out, as giving them up costs no delay.

In a re-plan, that 4% is of the cost that the event adds. The annealing charges 0.015 of a period's
delay for each issued window that it moves, which spares thousands of moves. From the third
iteration on, that charge halves each time. If the event adds at most 25% to the cost, one annealing
mends the best plan so far instead of rounding the fractional one.

The reasons for the windows' widths are worked out only when first read or written.

Step 2's annealing trades delay between flights only if step 1 is within 0.5% of its bound, as it
could not match the cost again otherwise. Step 2's bound must allow for the width that step 1's gap
could buy, so it is weak on bad days. If a slack exceeds that gap by over 0.5% of the cost and no
windows are issued, step 2 anneals a weighted sum of both steps, and then fits the plan to the
budget.

Step 1 may use 72% of what the first answer leaves, and gets back what step 2 does not use. With a
slack it gets only 30%. If there is time for only one step, step 2 gets it once the cost is within
1% of its bound. When time is short, the multipliers stop early enough for the annealing, and a
large day's first plan is finished even past the deadline.

Without a time limit, the deadline is 120 s, and a step also ends once an iteration gains under 0.5%
of the cost, 5% of the moves or 2% of flexibility. In a large re-plan, that is 0.5% of the cost
added. Other solves apply this only once the effort times the flights reaches 50,000, so a small day
has longer for its proof. The result is repeatable unless the deadline cuts in.
"""
