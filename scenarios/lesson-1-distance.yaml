version: 2
name: "Lesson 1: distance"
view: practice
exercise: {id: lesson-1-distance, topic: distance}
lesson: >-
  You have two missiles, and there are three targets. Aim them so that the least threat is left.
answer: >-
  R3 is the smallest threat and the hardest to hit, so it is left. R1 is inside both
  fighters' missile range, so their chances against it are equal. B2 takes it, because B1 is
  much nearer to R2 and has much the better chance there. Beyond missile range, 50 km here, a
  shot weakens steadily with distance, as far as radar range, 100 km.
threat: {lambda1: 0.000001}
duration_s: 60
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 1
  fighters:
  - {id: B1, x_km: 14, y_km: 0}
  - {id: B2, x_km: -22, y_km: -6}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -2, y_km: 32}
  - {id: R2, x_km: 34, y_km: 46}
  - {id: R3, x_km: -44, y_km: 74}
