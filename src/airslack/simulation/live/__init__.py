"""The live planner: it follows a day as it is flown, and issues windows or slots.

Every 30 minutes, the planner gives provisional times to the flights of the next four hours, except
under `slots-chance`, `slots-speed` and `rerouted-slots`. It issues a take-off 30 minutes before a
flight expects to be ready, but not before its inbound flight has left. What is issued stands,
unless the flight cannot make it, a block loses capacity, or an earlier take-off becomes free.
Flights with a `max_delay_min` of 0 go first and are never slowed. Other limits on delay do not
hold.

Under `slots`, `slots-all` and `slots-even`, each limit serves flights in their planned order, and
the most penalising limit decides. Gaps are then closed up. A flight may displace a provisional one
if that saves it over 10 minutes for each block taken.

The other policies sample 16 trajectories of each flight, which differ in readiness, scatter and
pace. They give the flight's chance of being in each block, and a block begins every minute. The
planner knows the usual spreads, but never a flight's own draws.

1. At the gate, a flight takes the minute and the path with the least cost in delay and in expected
   overload. Nothing is issued that is more likely than not to overload a limit. From `priced-slots`
   on, a flight also pays for lateness and for crowding provisional flights, more so where they keep
   queueing. It is issued nothing while its ready time is too uncertain.
2. A take-off window holds its likely take-off, and ends where being late would cost others.
3. In the air, it is counted from the last place that it passed, and from `slots-speed` on may get
   one target time after another. Its later windows are fitted to where it will be.
"""
