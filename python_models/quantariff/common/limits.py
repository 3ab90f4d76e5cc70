"""The sizes past which an input is refused. Each is far above real use."""

MOST_FACTORS = 200
MOST_LEVELS = 20_000
MOST_PERILS = 50
MOST_COLUMNS = 16_384
LONGEST_LINE = 1_000_000
LARGEST_BOOK_FILE = 1_000_000
DEEPEST_NESTING = 20
MOST_BOOK_VALUES = 100_000

# The entries of a list in a book file: by its key, and for any other key.
LONGEST_LISTS = {
    **dict.fromkeys(("scenarios", "layers", "alphas"), 200),
    # Each of these entries is another fit.
    **dict.fromkeys(("frequency", "mean_severity", "direct", "severity", "tail"), 100),
    **dict.fromkeys(("max_claim_count", "claim_cap"), 100),
    "basis": 10,
}
LONGEST_LIST = 1000
# The model options in a book file on which the estimators themselves set no bound.
LARGEST_OPTIONS = {
    **dict.fromkeys(("iterations", "early_stopping_rounds", "steps"), 100_000),
    "trees": 10_000,
    "min_leaf_claims": 1_000_000_000,
}
