source: Couvreur
paper_title: "Model-Based Independent Component Analysis for Robust Multi-Microphone Automatic Speech Recognition"
authors: L. Couvreur and C. Ris
title: "Couvreur and Ris, table 1: one microphone"
corner: located \ diffuse SNR
within: {frontend: one-mic}
rows:
  - {label: ∞, condition: "*located_none_*"}
  - {label: "20 dB", condition: "*located_20dB_*"}
  - {label: "15 dB", condition: "*located_15dB_*"}
  - {label: "10 dB", condition: "*located_10dB_*"}
  - {label: "5 dB", condition: "*located_5dB_*"}
  - {label: "0 dB", condition: "*located_0dB_*"}
  - {label: "-5 dB", condition: "*located_-5dB_*"}
columns:
  - {label: ∞, condition: "*_diffuse_none"}
  - {label: "20 dB", condition: "*_diffuse_20dB"}
  - {label: "15 dB", condition: "*_diffuse_15dB"}
  - {label: "10 dB", condition: "*_diffuse_10dB"}
  - {label: "5 dB", condition: "*_diffuse_5dB"}
  - {label: "0 dB", condition: "*_diffuse_0dB"}
  - {label: "-5 dB", condition: "*_diffuse_-5dB"}
figures:
  - [1.4, 5.0, 10.9, 22.5, 43.2, 69.2, 90.3]
  - [5.1, 7.9, 13.3, 24.1, 43.0, 69.7, 89.2]
  - [10.6, 13.2, 17.3, 28.0, 45.3, 70.7, 90.1]
  - [23.7, 24.9, 27.7, 35.8, 51.6, 73.6, 90.9]
  - [45.6, 47.5, 49.3, 54.2, 63.9, 79.2, 92.3]
  - [73.8, 74.0, 75.7, 77.7, 81.0, 88.5, 96.0]
  - [93.7, 93.5, 93.0, 93.6, 94.5, 96.7, 98.7]
