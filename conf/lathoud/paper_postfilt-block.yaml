# Lathoud et al., table 2: POSTFILT (block), as printed.
feature_type: paper/postfilt
format_version: 1
block_length: 0.25
