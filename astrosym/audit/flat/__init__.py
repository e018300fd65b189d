"""Claims about flat states and their dispersion relation."""
