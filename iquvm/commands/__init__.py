"""The `iquvm` command: one module for each subcommand, with the attribute `command`."""
