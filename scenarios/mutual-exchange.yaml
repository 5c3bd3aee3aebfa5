version: 1
name: Mutual exchange
lesson: >-
  Two equal sides plan and fire at each other. A missile in the air outlives its
  shooter, so both sides can lose. Try other seeds to see how much of the outcome is
  luck.
duration_s: 400
blue:
  heading_deg: 0
  speed_mps: 320
  missile_range_km: 60
  radar_range_km: 100
  missiles: 2
  missile_speed_mps: 1500
  launch_interval_s: 8
  fighters:
  - {id: B1, x_km: -50, y_km: -4}
  - {id: B2, x_km: -30, y_km: 0}
  - {id: B3, x_km: -10, y_km: 4}
  - {id: B4, x_km: 10, y_km: 4}
  - {id: B5, x_km: 30, y_km: 0}
  - {id: B6, x_km: 50, y_km: -4}
red:
  heading_deg: 180
  speed_mps: 320
  missile_range_km: 60
  radar_range_km: 100
  missiles: 2
  missile_speed_mps: 1500
  launch_interval_s: 8
  fighters:
  - {id: R1, x_km: -20, y_km: 76}
  - {id: R2, x_km: 0, y_km: 72}
  - {id: R3, x_km: 20, y_km: 68}
  - {id: R4, x_km: 40, y_km: 68}
  - {id: R5, x_km: 60, y_km: 72}
  - {id: R6, x_km: 80, y_km: 76}
