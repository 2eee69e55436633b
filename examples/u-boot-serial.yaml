# U-Boot's loadx on a board that stays up. Give your port with --serial, and an address in your board's RAM.
suite: xmodem
role: receiver
serial: /dev/ttyUSB0
prepare:
  # Ctrl-C drops what a cancelled transfer left on the command line.
  - { send: "\x03", expect: "=> " }
  - { send: "loadx 0x40200000\r", expect: 'bps\.\.\.\r\n' }
readback:
  - expect: "=> "
  - { send: "echo size 0x${filesize}\r", expect: 'size (?<size>0x[0-9a-f]+)\s+=> ' }
  - { send: "crc32 0x40200000 ${filesize}\r", expect: "==> (?<crc32>[0-9a-f]{8})" }
