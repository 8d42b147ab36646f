"""The sizes past which input is refused. docs/claims.md states them."""

FILE_BYTES = 2 << 20
CLAIMS = 5_000
FORMULA_CHARACTERS = 10_000
DISPLAY_CHARACTERS = 50_000
NESTING = 40
EXPONENT = 10_000
DIGITS = 4_000  # Python will not print a longer integer
FACTORIAL = 1_000
DERIVATIVE_ORDER = 50
FAMILY_MEMBERS = 500
WRITTEN_OUT_TERMS = 200  # a longer sum stays a sum
MATRIX_ROWS = 12
MACRO_EXPANSIONS = 2_000
