"""The parts of the dashboard that are built only when opened. Each offers `build(visit)`."""
