"""Generate chordal graphs, run algorithms on them, check every answer and report the timings.

The public names are listed in `__init__.pyi`. Each is imported when it is first used, so that
``import chordalbench`` costs nothing.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
