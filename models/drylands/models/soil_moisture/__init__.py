"""The soil-moisture model."""
