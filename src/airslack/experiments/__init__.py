"""What solves or flies a day again: advice, simulation, studies, the paper's experiments."""
