"""Following every outcome of a program's measurements, for shots and for exact runs."""
