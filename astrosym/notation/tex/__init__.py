"""The one TeX front end: text -> tokens -> the tokens that TeX would set. Nothing is run, and nothing is written."""
