"""The stylesheet, scripts, lessons and site presets that the dashboard reads."""
