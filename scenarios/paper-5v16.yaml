version: 1
name: The paper's 5 against 16
lesson: >-
  The case in Kong, Li and Shen (2015): five fighters with four missiles each meet
  sixteen head on, and every target gets one or two missiles. Speeds, ranges and
  threat constants are from the paper's Table 8. The paper shows its positions only in
  a figure, so these positions are ours, and the objective cannot be compared with the
  paper's 0.576354.
threat: {w1: 0.8, w2: 0.2, lambda1: 3, lambda2: 2}
limits: {min_per_target: 1, max_per_target: 2}
blue:
  heading_deg: 0
  speed_mps: 350
  missile_range_km: 70
  radar_range_km: 120
  missiles: 4
  fighters:
  - {id: B1, x_km: -36, y_km: 0}
  - {id: B2, x_km: -18, y_km: 2}
  - {id: B3, x_km: 0, y_km: 4}
  - {id: B4, x_km: 18, y_km: 2}
  - {id: B5, x_km: 36, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 47
  radar_range_km: 80
  missiles: 0
  fighters:
  - {id: R1, x_km: -44, y_km: 52}
  - {id: R2, x_km: -39, y_km: 61}
  - {id: R3, x_km: -32, y_km: 48}
  - {id: R4, x_km: -27, y_km: 57}
  - {id: R5, x_km: -20, y_km: 63}
  - {id: R6, x_km: -15, y_km: 50}
  - {id: R7, x_km: -9, y_km: 58}
  - {id: R8, x_km: -3, y_km: 47}
  - {id: R9, x_km: 3, y_km: 62}
  - {id: R10, x_km: 9, y_km: 53}
  - {id: R11, x_km: 16, y_km: 60}
  - {id: R12, x_km: 21, y_km: 48}
  - {id: R13, x_km: 28, y_km: 56}
  - {id: R14, x_km: 33, y_km: 64}
  - {id: R15, x_km: 39, y_km: 50}
  - {id: R16, x_km: 45, y_km: 58}
