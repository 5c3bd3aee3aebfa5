version: 2
name: "Lesson 4: the second shot"
view: practice
exercise: {id: lesson-4-second-shot, topic: second-shot}
lesson: >-
  Four missiles, three targets. Every target must get one, which leaves one spare.

  R2 is the greatest threat. Should it get the spare?
answer: >-
  No. The first shot at R2 will very likely hit, so a second adds little. The
  spare goes to R3, where the first shot leaves the most threat behind.
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 2
  launch_interval_s: 0
  behaviour: straight
  fighters:
  - {id: B1, x_km: -6, y_km: 0}
  - {id: B2, x_km: 6, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -16, y_km: 44, heading_deg: 205}
  - {id: R2, x_km: 0, y_km: 38}
  - {id: R3, x_km: 22, y_km: 40, heading_deg: 222}
