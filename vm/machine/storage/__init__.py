"""What a run holds, as Python manages it: the arrays of the loop, the heap, registers and snapshots."""
