"""A variational circuit under a noise model, for iquvm and for Aer."""
