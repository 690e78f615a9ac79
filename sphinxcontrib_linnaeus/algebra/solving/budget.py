"""A bound on the work of one comparison, in counted steps so that builds repeat."""

#: A comparison of two published methods takes some hundreds of steps.
STEPS = 60_000


class OutOfSteps(Exception):
    """The comparison is undecided: its budget ran out, or its equations are beyond the solver."""


class StepBudget:
    def __init__(self, steps: int | None = None) -> None:
        self.left = STEPS if steps is None else min(steps, STEPS)

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfSteps
