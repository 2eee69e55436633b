# A flight controller on USB. It only reads; take the propellers off all the same.
suite: msp
role: device
serial: /dev/ttyACM0
