# GRACE-FO 2. Its accelerations are GRACE-FO 1's, moved in time: not an independent measurement.
name: grace-fo-d
like: grace-fo-c
level1b_id: D
sp3_id: L65
sources: {orbit: grace-fo-rl04, rapid_orbit: grace-fo-rapid, accelerometer: grace-fo-acx}
mass: {nominal: 597, nominal_uncertainty: 0.01, dry: 569.919}
accelerometer:
  scale: [1, 1, 1]
  scale_uncertainty: 0.02
  transplanted_from: 2018-06-21
