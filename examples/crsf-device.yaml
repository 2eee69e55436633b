# A receiver or transmitter module on a USB adapter. Without allow-writes, nothing that is sent changes it.
suite: crsf
role: device
profile: current
serial: /dev/ttyUSB0
