# Lathoud et al., table 2: PSIL (block), as printed.
feature_type: paper/psil
format_version: 1
block_length: 0.25
