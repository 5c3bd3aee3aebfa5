version: 1
name: Too few missiles
lesson: >-
  Six missiles face ten targets, so not every target can get one. No target gets two,
  and four get none. The allocator has to choose which four to leave.
blue:
  heading_deg: 0
  speed_mps: 350
  missile_range_km: 70
  radar_range_km: 120
  missiles: 2
  fighters:
  - {id: B1, x_km: -24, y_km: 0}
  - {id: B2, x_km: 0, y_km: 3}
  - {id: B3, x_km: 24, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 0
  fighters:
  - {id: R1, x_km: -58, y_km: 62, heading_deg: 150}
  - {id: R2, x_km: -42, y_km: 48}
  - {id: R3, x_km: -30, y_km: 70}
  - {id: R4, x_km: -18, y_km: 52, speed_mps: 420}
  - {id: R5, x_km: -6, y_km: 66}
  - {id: R6, x_km: 7, y_km: 46}
  - {id: R7, x_km: 20, y_km: 74, heading_deg: 120}
  - {id: R8, x_km: 30, y_km: 55}
  - {id: R9, x_km: 46, y_km: 64, heading_deg: 215}
  - {id: R10, x_km: 60, y_km: 50, heading_deg: 160}
