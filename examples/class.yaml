# linkproof grade --target class.yaml submissions/*
suite: feup
profile: 2025

# Run by sh in a copy of each submission. Paths in exec start from that copy.
build: make
roles:
  sender:
    exec: ./bin/main {tty} 9600 tx {in}
  receiver:
    exec: ./bin/main {tty} 9600 rx {out}

# A rule counts in the first entry that matches it.
points:
  - name: A clean transfer
    rules: "*.clean-transfer"
    each: 15
  - name: Opening and closing
    rules: ["*.set*", "*.disc*", "*.final-ua"]
    total: 15
  - name: Framing
    rules: ["*.stuff*", "*.extra-flags", "*.garbage", "*.truncated", "*.fragmented", "*-address"]
    total: 15
  - name: Packets
    rules: ["*packet*", "*.unknown-tlv", "*.optional-name"]
    total: 10
  - name: Error recovery
    rules: "*"
    total: 30

# On Gradescope, students see these only once the grades are published.
hidden: ["*.duplicate-bad-data", "*.stale-rr", "*.retry-reset"]
reveal: published

submissions:
  group-7:
    build: make CC="cc -fcommon"
