"""The rest of a run in which a register is only measured."""
