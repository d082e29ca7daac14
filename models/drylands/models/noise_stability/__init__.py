"""The noise-stability model."""
