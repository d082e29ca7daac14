"""What users save and pass on: scenarios, links and lessons."""
