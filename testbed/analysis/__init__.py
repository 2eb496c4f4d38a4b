"""Measures of rhythms and sleep, and statistics."""
