"""From a series of readings to yearly rain."""
