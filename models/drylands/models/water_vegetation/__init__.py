"""The water-vegetation model."""
