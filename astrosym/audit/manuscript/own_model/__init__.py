"""The models that a manuscript gives: finding them, writing them as files, and knowing the shipped ones."""
