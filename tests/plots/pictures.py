"""Whether a file shows anything."""

import matplotlib.image
import numpy as np


def is_a_picture(path):
    """Neither blank nor in one colour."""
    pixels = matplotlib.image.imread(path)
    colours = np.round(255 * pixels.reshape(-1, 4)[::7]).astype(np.uint8).view(np.uint32)
    return pixels.shape[1] > 600 and len(np.unique(colours)) > 20
