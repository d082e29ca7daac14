"""The Drylands dashboard and command line. Only the commands and the links are public."""
