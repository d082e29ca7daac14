"""What every model stands on: parameters, runs, progress, and the wording of numbers."""
