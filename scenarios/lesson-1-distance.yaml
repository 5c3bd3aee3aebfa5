version: 2
name: "Lesson 1: distance"
view: practice
exercise: {id: lesson-1-distance, topic: distance}
lesson: >-
  Two missiles, three targets. Everyone flies at the same speed and nearly head on, so
  distance is what differs. The distance factor is 1 inside missile range, 50 km here,
  and falls in a line to 0 at radar range, 100 km. The clock stops at 60 s, so there
  is little time to close the range.

  Which target should go without a missile, and who should take the nearest?
answer: >-
  R3 is the smallest threat and the hardest to hit, so it is left. B2 is further
  back and takes the nearest, R1, because B1 has much the better chance against R2.
duration_s: 60
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 1
  fighters:
  - {id: B1, x_km: 2, y_km: 0}
  - {id: B2, x_km: -3, y_km: -20}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -2, y_km: 30}
  - {id: R2, x_km: 4, y_km: 52}
  - {id: R3, x_km: 0, y_km: 85}
