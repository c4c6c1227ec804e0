"""One run on many MPI ranks. Every rank runs the same bytecode in step, and holds a shard of each large register."""
