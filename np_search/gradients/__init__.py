"""Estimators of the gradient of an expected output."""
