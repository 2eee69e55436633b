# Betaflight's simulator, already running. It listens on every address, so keep it off a shared network.
# The RC rules are skipped unless its receiver is MSP: "feature -RX_UDP" and "feature RX_MSP" in its shell.
suite: msp
role: device
connect: 127.0.0.1:5761
allow-writes: true
set:
  simulator: true
