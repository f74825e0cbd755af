"""Where pyserial looks for a URL scheme that it does not know, such as emu://.

Each entry point in the group `chromatrix.url_handlers` names a package of `protocol_SCHEME`
modules, and this package stands for them all. pyserial imports it only when it needs it.
"""

from importlib.metadata import entry_points

for _entry in entry_points(group="chromatrix.url_handlers"):
    __path__.extend(_entry.load().__path__)
