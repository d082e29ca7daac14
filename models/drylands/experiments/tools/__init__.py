"""Measurements that only the experiments use."""
