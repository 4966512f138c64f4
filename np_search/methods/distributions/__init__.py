"""Methods that sample from a distribution, and refit it to the best points."""
