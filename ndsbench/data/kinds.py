"""`Data`, the type of what a method can be given: coefficients or samples."""

from .coefficients import Coefficients
from .samples import Samples

Data = Coefficients | Samples
