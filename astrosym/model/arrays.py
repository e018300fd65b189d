"""The types of the arrays that the model and its numeric routes pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Numbers = NDArray[np.inexact]
Indices = NDArray[np.integer]
Mask = NDArray[np.bool]
