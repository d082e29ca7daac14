"""The chance of a lasting degradation, and the settings that keep it low."""
