"""The savanna model."""
