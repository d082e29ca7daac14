"""A package for each built-in model, with its class in `model.py`."""
