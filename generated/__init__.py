"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

One package for each shipped model: amari, astrocyte, astrocyte_local, depression_line, facilitation, leaky_pool, saturating_uptake, two_harmonics.
"""
