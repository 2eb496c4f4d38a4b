"""Each metric, declared once: how it is measured, which way is better, and its words."""
