"""A wide state as a product of bits, lone qubits and clusters, and the choice of a method for each cluster."""
