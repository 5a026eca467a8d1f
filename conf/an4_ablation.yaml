# What each part of robust earns, on development speakers and the first half of each noise.
include: an4_dev.yaml
title: The parts of robust, on AN4's development speakers
frontends: [plain-mfcc, robust/floor-only.yaml, robust/network-only.yaml, robust]
