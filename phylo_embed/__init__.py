from .errors import InputWarning
