"""The joint method: bounds, heuristics and exact searches around one pricing kernel.

These are the words of its code and its log.

- Breakout weight: This extra cost grows while a block stays overloaded.
- Column, option: A column is one way to fly a rotation, and an option is one way to fly a flight.
- Core: A flight's core is its windows cut back to the least width.
- Crossover: It takes each rotation from one of two plans, without raising the cost.
- Fine: This is what the relaxation pays for an overload, and so the highest price.
- Hint: A rotation's pricing starts from these windows, which it already has.
- Incumbent: This is the best plan so far.
- Issued, standing: An issued window is one of an earlier plan. It stands once it has opened.
- Iteration, round, sweep: A step repeats iterations, whose searches repeat rounds. A sweep is one
  pass over the rotations.
- Kernel: This is an inner loop that numba compiles.
- Multiplier, price: At an optimum of the relaxation, both are the cost that one more unit of a
  block's capacity would save.
- Penalty parameter: A block's price rises by this for each flight above its capacity.
- Perturbation: This tiny cost on every column keeps the simplex method from stalling.
- Steady: A large re-plan is steady: it pays a little for each issued window that it moves.
- Width loss: This is step 2's objective, as something to minimise.
"""
