"""The kinds of kernel w(x), one in each file."""
