"""All metrics, in the order of their columns."""

from testbed.metrics.accuracy import ACCURACY
from testbed.metrics.burden import BURDEN, HARM
from testbed.metrics.entrainment import ENTRAINMENT

OF_ESTIMATOR = dict(ACCURACY)
OF_ARM = ENTRAINMENT | BURDEN | HARM
METRICS = OF_ESTIMATOR | OF_ARM

# Those that the answers speak of.
# The error is the charged one, or an estimator could look good by falling silent.
ERROR = METRICS["charged_mae_h"]
ALIGN = METRICS["days_to_align"]
ENTRAIN = METRICS["days_to_entrain"]
MISALIGNMENT = METRICS["misalignment_h"]
