"""Finding which sensor is fitted."""

from chromatrix_firmware.sensors.as7343 import As7343
from chromatrix_firmware.sensors.generic import Generic
from chromatrix_firmware.sensors.opt4048 import Opt4048

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chromatrix_firmware.sensors.sensor import Bus, Clock, Sensor

DRIVERS = (Opt4048, As7343, Generic)


def detect(i2c: "Bus", clock: "Clock") -> "Sensor | None":
    """The first sensor that gives its driver's identity. An address alone proves nothing."""
    clock.sleep_us(1000)  # a chip that has just been powered does not answer yet
    for driver in DRIVERS:
        for address in driver.addresses:
            try:
                return driver(i2c, clock, address)
            except OSError:
                pass
    return None
