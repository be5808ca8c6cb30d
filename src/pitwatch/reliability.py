"""Failure probabilities and design values for a limit state of your own. See docs/methods/reliability.md."""

from pitwatch.methods.reliability.assessment import assess
from pitwatch.methods.reliability.form import form
from pitwatch.methods.reliability.inverse import inverse_form
from pitwatch.methods.reliability.nataf import Joint
from pitwatch.methods.reliability.sampling import latin_hypercube
from pitwatch.methods.reliability.variables import Lognormal, Normal, Truncated, Uniform

__all__ = [
    "Joint",
    "Lognormal",
    "Normal",
    "Truncated",
    "Uniform",
    "assess",
    "form",
    "inverse_form",
    "latin_hypercube",
]
