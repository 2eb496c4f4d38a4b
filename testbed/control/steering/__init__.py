"""The model-predictive search behind `mpc` and `schedule`. Begin reading at `plans.py`."""
