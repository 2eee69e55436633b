# The 4-way interface of a flight controller on USB. Take the propellers off.
suite: fourway
role: interface
profile: current
serial: /dev/ttyACM0
set:
  passthrough: true # turns the motor outputs off during each rule
  # With --allow-writes, a page of the first ESC that its firmware does not use:
  # scratch-page: N
