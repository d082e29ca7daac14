"""The papers' results, recomputed and checked against what the papers claim."""

from drylands.experiments.catalogue import EXPERIMENTS, Reproduction, reproduce, select

__all__ = ["EXPERIMENTS", "Reproduction", "reproduce", "select"]
