# A flight controller, with its propellers off. RC frames go to the UART that is set to a CRSF receiver,
# and the channels are read back over USB. Run it with --allow-writes.
suite: crsf
role: sink
profile: current
serial: /dev/ttyUSB0
links:
  msp: { serial: /dev/ttyACM0, baud: 115200 }
