# How much each candidate for the second microphone harms the baseline, on development speakers.
include: conditions.yaml
title: Candidates for the second microphone
evaluate: dev
frontends: [plain-fbank]
conditions:
  - {room: bathroom-held, responses: [air_phone_bathroom_hhp_*]}
  - {room: bathroom-free, responses: [air_phone_bathroom_hfrp_*]}
  - {room: corridor-held, responses: [air_phone_corridor_hhp_*]}
  - {room: corridor-free, responses: [air_phone_corridor_hfrp_*]}
  - {room: kitchen-held, responses: [air_phone_kitchen_hhp_*]}
  - {room: kitchen-free, responses: [air_phone_kitchen_hfrp_*]}
  - {room: office-held, responses: [air_phone_office_hhp_*]}
  - {room: office-free, responses: [air_phone_office_hfrp_*]}
  - {room: office-distant, responses: [air_binaural_office_*]}
