# Aurora-4's fourteen test sets, and two of distant speech. Training and tuning hear only the first
# half of each noise, and other rooms.
include: recogniser.yaml
rooms:
  # A telephone held to the ear, in four rooms; microphones.yaml shows why.
  - name: second-mic
    responses:
      [air_phone_bathroom_hhp_*, air_phone_corridor_hhp_*, air_phone_kitchen_hhp_*,
       air_phone_office_hhp_*]
  - name: distant
    responses: [air_binaural_booth_*, air_binaural_office_*, air_binaural_lecture_*]
  - name: training-mic
    responses: [air_phone_meeting_hhp_*, air_phone_stairway*_hhp_*]
  - name: training-room
    responses: [air_binaural_meeting_*, air_binaural_stairway_*]
conditions:
  - {group: B, noises: [highway, crowd, restaurant, street, airport, train], snr_range: [5, 15], span: [0.5, 1]}
  - {group: C, room: second-mic}
  - {group: D, noises: [highway, crowd, restaurant, street, airport, train], snr_range: [5, 15], span: [0.5, 1], room: second-mic}
  - {group: E, room: distant}
  - {group: E, noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0.5, 1], room: distant}
multi_condition:
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5]}
  - {room: training-mic}
  - {noises: [highway, crowd, restaurant, street, airport, train], snr_range: [10, 20], span: [0, 0.5], room: training-mic}
  - {room: training-room}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [10, 20], span: [0, 0.5], room: training-room}
dev_conditions:
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5]}
  - {noises: [highway, crowd, restaurant, street, airport, train], pooled: true, snr_range: [5, 15], span: [0, 0.5], room: training-mic}
  - {room: training-room}
stand_ins: [car=highway, babble=crowd]
