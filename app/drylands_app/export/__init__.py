"""What a visitor takes away from the live view."""
