"""A rig of display, colorimeter and reference instrument, running the real firmware.

The names in `__init__.pyi` are the whole public API. Each is imported when it is first used, since
pytest loads this package for every test run.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
