"""The statistics of yearly rain, and other rains that a record suggests."""
