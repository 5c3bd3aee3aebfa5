version: 2
name: "Lesson 2: angle"
view: practice
exercise: {id: lesson-2-angle, topic: angle}
lesson: >-
  Two missiles, three targets. All are inside missile range and fly at the same speed,
  so only angle differs. The angle factor is 1 dead ahead, under a half at 30 degrees
  off the nose, and almost 0 at 90.

  R2 is the nearest. Does it deserve a missile?
answer: >-
  No. It is flying away, so it is the smallest threat. B1 and B2 each take the
  target they point at, although that is the further one: inside missile range, distance
  makes no difference.
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 1
  behaviour: straight
  fighters:
  - {id: B1, x_km: -10, y_km: 0, heading_deg: 35}
  - {id: B2, x_km: 10, y_km: 0, heading_deg: 325}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -14, y_km: 34, heading_deg: 150}
  - {id: R2, x_km: 0, y_km: 24, heading_deg: 0}
  - {id: R3, x_km: 14, y_km: 34, heading_deg: 210}
