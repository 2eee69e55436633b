# A router with three ports. Two are enough, but it takes three to tell a learned route from a flood.
suite: crsf
role: router
serial: /dev/ttyUSB0
links:
  b: { serial: /dev/ttyUSB1 }
  c: { serial: /dev/ttyUSB2 }
