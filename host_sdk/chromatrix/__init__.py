"""The host SDK of the chromatrix colorimeter.

The names in `__init__.pyi` are the whole public API. Each is imported when it is first used, so a
program that only measures never waits for numpy, scipy or colour-science.
"""

import lazy_loader
import serial

serial.protocol_handler_packages.append("chromatrix.instrument.url_handlers")

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
