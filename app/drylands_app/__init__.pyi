from .live.explorer import Explorer as Explorer
