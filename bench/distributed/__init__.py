"""The parts of the suite `distributed`."""
