"""Serial numba functions on arrays. Private: they check nothing and know nothing of param."""
