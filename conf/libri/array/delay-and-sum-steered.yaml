# Every second microphone of AV16.3's circle, steered at the wanted talker.
feature_type: delay-and-sum
format_version: 1
microphones: [[-0.1, 0, 0], [0, -0.1, 0], [0.1, 0, 0], [0, 0.1, 0]]
azimuth: 30
