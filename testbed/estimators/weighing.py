"""What `fusion` and `particle` both assume as they weigh heart rate and a measured DLMO."""

HEART_LAG_H = 0.2  # how long the heart takes to follow sleep and waking
MOST_MOVEMENT = 8.0  # in multiples of the person's mean; the heart cannot follow further
OUTLIER_Z = 3.0
MEASURED_DLMO_SD_H = 0.4
OLDEST_DLMO_H = 36  # an older measurement says too little about the present state
