"""Gates, and circuits as graphs of them."""
