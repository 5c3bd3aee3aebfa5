version: 2
name: "Lesson 3: speed"
view: practice
exercise: {id: lesson-3-speed, topic: speed}
lesson: >-
  One missile, three targets. Each is 40 km away and points straight at B1. They
  differ in speed, and the threat weights are set to make speed count for nine tenths.

  The fast R3 is the greatest threat. The slow R1 is the easiest to hit. Which gets
  the missile?
answer: >-
  Neither. A shot is worth the target's threat times the chance of a hit, and that
  product is greatest for R2.
threat: {w1: 0.1, w2: 0.9, lambda1: 0.1}
blue:
  heading_deg: 0
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 1
  fighters:
  - {id: B1, x_km: 0, y_km: 0}
red:
  heading_deg: 180
  speed_mps: 300
  missile_range_km: 50
  radar_range_km: 100
  missiles: 0
  fighters:
  - {id: R1, x_km: -11.2, y_km: 38.4, heading_deg: 163.74, speed_mps: 210}
  - {id: R2, x_km: 0, y_km: 40}
  - {id: R3, x_km: 11.2, y_km: 38.4, heading_deg: 196.26, speed_mps: 420}
