"""Whether a file shows anything."""

import matplotlib.image
import numpy as np


def is_a_picture(path):
    """Neither blank nor in one colour."""
    pixels = matplotlib.image.imread(path)
    return pixels.shape[1] > 600 and len(np.unique(pixels.reshape(-1, 4)[::7], axis=0)) > 20
