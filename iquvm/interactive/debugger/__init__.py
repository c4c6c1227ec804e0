"""`iquvm debug`: time, source lines, views of the machine, and the commands."""
