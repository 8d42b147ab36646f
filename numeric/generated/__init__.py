"""NumPy kernels.

Written by `kmenta generate`: change the derivation, not this file.
"""
