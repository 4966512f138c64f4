"""Methods that keep one point or a population, and sample round it."""
