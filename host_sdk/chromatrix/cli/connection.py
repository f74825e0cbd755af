"""The options by which a command is given its instrument."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeAlias

import click

from chromatrix.cli.output import note
from chromatrix.instrument import connection
from chromatrix.instrument.meter import Meter

Connect: TypeAlias = Callable[[], Meter]

_OPTIONS = (
    click.option(
        "--port",
        help="A device, a pyserial URL, or emu:// for the emulator.  "
        "[default: $CHROMATRIX_PORT, then the instrument on USB]",
    ),
    click.option("--serial", metavar="NUMBER", help="Which instrument, if there are several."),
    click.option(
        "--timeout",
        type=float,
        default=connection.DEFAULT_TIMEOUT,
        show_default=True,
        metavar="SECONDS",
        help="The silence after which a request is sent again.",
    ),
    click.option("--trace", is_flag=True, help="Print every frame on standard error."),
)


def port_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command the argument `connect`, which opens the instrument when it is called."""

    @wraps(command)
    def with_connect(
        port: str | None, serial: str | None, timeout: float, trace: bool, **others: Any
    ) -> Any:
        connect = partial(
            connection.connect,
            port,
            serial_number=serial,
            timeout=timeout,
            trace=note if trace else None,
        )
        return command(connect=connect, **others)

    decorated: Callable[..., Any] = with_connect
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
