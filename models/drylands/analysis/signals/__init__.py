"""Signs of a nearing shift, in a series or in a landscape."""
