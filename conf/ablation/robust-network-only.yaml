feature_type: robust
format_version: 1
dynamic_range: 200
