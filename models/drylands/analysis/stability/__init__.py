"""The land without noise: its flow, its resilience, and its loops under a ramp."""
