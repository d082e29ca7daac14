"""From sheets of cells to the series that they hold."""
