"""Virtual time."""


class VirtualClock:
    """Time that passes only when something in the rig waits."""

    def __init__(self) -> None:
        self.now = 0.0
        """Seconds since the rig was set up."""

    def advance(self, seconds: float) -> None:
        self.now += seconds
