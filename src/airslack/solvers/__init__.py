"""The optimisation: the engine, the methods that it is compared with, and the door to HiGHS."""
