"""Procedures for very many systems: their work and memory grow about linearly."""
