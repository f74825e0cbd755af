"""Where the sensor is connected."""

from dataclasses import dataclass

from chromatrix.errors import InputError

_PICO_PINS = frozenset([*range(23), 26, 27, 28])  # the GPIOs on the header


@dataclass(frozen=True)
class Wiring:
    """Where the sensor is connected: GPIO numbers, which are not positions on the header.

    `bus` is the I2C controller that serves those pins. On a Pico, GP0 and GP1 belong to bus 0, GP2
    and GP3 to bus 1, and so on in turn.
    """

    sda: int = 4
    scl: int = 5
    bus: int = 0

    def check_on_pico(self) -> None:
        """A Pico's pins take turns: bus 0 SDA, bus 0 SCL, bus 1 SDA, bus 1 SCL."""
        if self.bus not in (0, 1):
            raise InputError(f"A Pico has I2C buses 0 and 1, not {self.bus}.")
        for line, pin, turn in (("SDA", self.sda, 0), ("SCL", self.scl, 1)):
            allowed = sorted(gpio for gpio in _PICO_PINS if gpio % 4 == 2 * self.bus + turn)
            if pin not in allowed:
                raise InputError(
                    f"GP{pin} cannot be {line} of I2C bus {self.bus} on a Pico. "
                    f"Use GP{', '.join(map(str, allowed))}, or the other bus."
                )
