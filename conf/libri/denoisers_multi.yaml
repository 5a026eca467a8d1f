# Adds multi-condition training to denoisers.yaml, for plain-fbank and robust-v2.
include: denoisers.yaml
train: [clean, multi]
only:
  - {train: clean}
  - {frontend: [plain-fbank, robust-v2]}
