# For data with one set where Aurora-4 has six noises.
include: ganapathy1.yaml
rows:
  - {label: "A, clean", condition: clean}
  - {label: "C, clean", condition: second-mic}
  - {label: "B, mean", condition: "*dB"}
  - {label: "D, mean", condition: "*dB_second-mic"}
figures:
  - [3.1, 3.1, 2.8, 3.1, 3.0]
  - [14.9, 14.8, 11.3, 11.3, 11.7]
  - [19.9, 15.2, 15.7, 14.2, 12.9]
  - [37.1, 30.8, 32.1, 28.5, 27.7]
