"""Chart types, a builder for each result, and the renderers that draw or save them."""
