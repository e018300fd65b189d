"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

One package for each shipped model: amari, astrocyte, astrocyte_adaptation, astrocyte_equations, astrocyte_local, astrocyte_noise, astrocyte_sigmoid, astrocyte_two_populations, breather, depression_line, depression_sigmoid, depression_waves, distractor, facilitation, gaussians, leaky_pool, normalised, recovery_pulses, ring_heterogeneous, ring_input, saturating_uptake, two_harmonics, two_populations, wandering.
"""
