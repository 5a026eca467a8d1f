# The default run, and multi-condition training for two of its front-ends.
include: aurora.yaml
train: [clean, multi]
only:
  - {train: clean}
  - {frontend: [plain-fbank, robust]}
