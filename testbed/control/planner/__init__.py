"""Light schedules that re-entrain an average clock in the least time."""
