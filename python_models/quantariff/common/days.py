"""The length of a year, and the range of real dates."""

import datetime

DAYS_IN_A_YEAR = 365.25
# A date outside these is a system's way to write that it has none.
FIRST_REAL_DAY, LAST_REAL_DAY = datetime.date(1931, 1, 1), datetime.date(2078, 12, 31)
