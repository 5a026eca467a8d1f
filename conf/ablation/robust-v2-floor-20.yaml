format_version: 1
feature_type: robust-v2
dynamic_range: 20
