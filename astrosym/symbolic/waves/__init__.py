"""Closed forms for travelling waves, where the rates are affine and the kernels are exponentials or cosines."""
