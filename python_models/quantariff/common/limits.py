"""The sizes past which an input is refused. Each is far above real use."""

import datetime

MOST_FACTORS = 200
MOST_LEVELS = 20_000
MOST_PERILS = 50
MOST_COLUMNS = 16_384
LONGEST_LINE = 1_000_000
LARGEST_BOOK_FILE = 1_000_000
DEEPEST_NESTING = 20
MOST_BOOK_VALUES = 100_000
# A date outside these is a system's way to write that it has none.
FIRST_REAL_DAY, LAST_REAL_DAY = datetime.date(1931, 1, 1), datetime.date(2078, 12, 31)
