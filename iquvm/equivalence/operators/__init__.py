"""Programs as operators: what is left without their final measurements, and how two of those compare."""
