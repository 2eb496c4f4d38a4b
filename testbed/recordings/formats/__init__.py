"""What each device writes. `registry.py` lists the formats, and `find.py` picks one."""
