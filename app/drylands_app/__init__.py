"""The Drylands dashboard and command line. Only `Explorer`, the commands and the links are public."""

import lazy_loader

# Imported on first use, so that commands which need no Panel do not load it.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
