"""The density method: a mixed state in the Pauli basis."""
