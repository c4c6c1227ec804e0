"""The Python API: programs, circuits and results, with the files and options that they take."""
