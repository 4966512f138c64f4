"""Methods that follow the slopes of real variables."""
