"""Travelling waves, in the frame ξ = x - ct with c > 0:

    -c z' = M z + B (w * ρ) + I,      -c v' = F,      -c a' = G + D a'',      U = ℓ z + b = 0 at each edge.

Tissue moves through this frame from right to left. Arrays have the members of a batch along their first axis.
"""
