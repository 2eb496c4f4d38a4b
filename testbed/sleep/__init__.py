"""The equations of sleep and alertness. Like the clocks', they hold no person's truth."""
