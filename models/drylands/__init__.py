"""Regime shifts in dryland vegetation: five published models, and ways to measure their tipping points.

`__init__.pyi` lists the public interface. Modules below the package are private.
"""

import lazy_loader

# Each name is imported on first use, so that the dashboard starts without what it does not yet need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
