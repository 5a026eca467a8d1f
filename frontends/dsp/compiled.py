"""The decorator for loops that NumPy cannot vectorise.

Numba is slow to import, so a module that uses this is itself imported only where it is called.
"""

import numba

compiled = numba.njit(cache=True, fastmath=True, error_model="numpy")
