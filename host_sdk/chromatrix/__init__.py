"""The host SDK of the chromatrix colorimeter."""

import serial

serial.protocol_handler_packages.append("chromatrix.instrument.url_handlers")
