"""One module for each subcommand, with the attribute `command`, and the modules that they share."""
