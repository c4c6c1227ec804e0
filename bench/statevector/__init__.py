"""The parts of the statevector suite."""
