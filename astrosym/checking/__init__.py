"""`check`: the generated code against the mpmath solver and the simulator."""
