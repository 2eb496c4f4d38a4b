"""One subject through every arm, and their scores."""
