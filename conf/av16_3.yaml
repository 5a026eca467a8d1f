# Lathoud et al., section 4.3. The paper gives no rule for the threshold; its FARs are 1.3 to 1.9%.
format_version: 1
sectors: {frame_length: 0.032, frame_shift: 0.016, num_sectors: 18}
dev_share: 0.2
dev_far: 1.5
gain_db: 12
gain_draws: 20
