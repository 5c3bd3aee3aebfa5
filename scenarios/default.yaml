version: 2
name: Four against ten
lesson: >-
  Blue starts out of range. Only R9 and R10 can shoot back.
  Blue aims to destroy red and lose nobody. Point at anything to have it explained.
duration_s: 300
arena_km: [[-95, -22], [95, -22], [95, 104], [-95, 104]]
zones:
- {name: Keep out, points_km: [[-10, 56], [8, 52], [15, 62], [4, 72], [-11, 68]]}
blue:
  heading_deg: 0
  speed_mps: 350
  missile_range_km: 70
  radar_range_km: 120
  missiles: 4
  missile_speed_mps: 1800
  launch_interval_s: 6
  firing_rule: wait
  policy: lookahead
  fighters:
  - {id: B1, x_km: -42, y_km: -6}
  - {id: B2, x_km: -15, y_km: 2}
  - {id: B3, x_km: 15, y_km: 2}
  - {id: B4, x_km: 42, y_km: -6}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 0
  allocator: greedy
  fighters:
  - {id: R1, x_km: -72, y_km: 70, heading_deg: 140}
  - {id: R2, x_km: -55, y_km: 82, heading_deg: 160}
  - {id: R3, x_km: -36, y_km: 75}
  - {id: R4, x_km: -22, y_km: 88}
  - {id: R5, x_km: -3, y_km: 79}
  - {id: R6, x_km: 12, y_km: 92}
  - {id: R7, x_km: 28, y_km: 76}
  - {id: R8, x_km: 44, y_km: 88}
  - {id: R9, x_km: 62, y_km: 74, heading_deg: 210, speed_mps: 420, missiles: 1}
  - {id: R10, x_km: 80, y_km: 84, heading_deg: 220, speed_mps: 420, missiles: 1}
