"""lazuli/array-api as a Python module. Each call goes to Node; nothing is computed here."""
from .functions import namespace as _namespace

globals().update(_namespace())
