"""Analyses take models and return labelled data."""
