"""Plan drone delivery in real cities: how many drones it takes, and what each one flies.

The public API is listed in ``__init__.pyi`` and loaded on first use, so importing is quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
