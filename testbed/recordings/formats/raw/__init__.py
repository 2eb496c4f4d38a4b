"""Raw acceleration, reduced to minutes piece by piece."""
