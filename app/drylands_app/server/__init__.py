"""What all visitors share: places, background jobs and limits."""
