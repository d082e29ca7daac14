"""The lattice model."""
