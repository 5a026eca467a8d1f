# Lathoud et al., table 2: POWERFILT (block), as printed.
feature_type: paper/powerfilt
format_version: 1
block_length: 0.25
