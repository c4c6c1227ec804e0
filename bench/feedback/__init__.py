"""Programs with measurements in mid-circuit, for each simulator that can run them."""
