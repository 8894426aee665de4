"""Tables as people save them, and the scenario and plan folders."""
