"""One ledger of claims per paper."""
