"""Methods that narrow the space region by region."""
