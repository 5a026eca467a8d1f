feature_type: mbfe
format_version: 1
smoothing: true
