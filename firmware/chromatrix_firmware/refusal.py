"""How any part of the firmware says no."""


class Refusal(Exception):
    """Becomes a Failure reply. Raise it before anything has changed."""

    def __init__(self, error: int, detail: str) -> None:
        super().__init__(detail)
        self.error = error
        self.detail = detail
