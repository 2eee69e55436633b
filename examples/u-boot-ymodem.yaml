# U-Boot's loady under QEMU, from Debian's u-boot-qemu and qemu-system-arm.
suite: ymodem
role: receiver
exec: >-
  qemu-system-arm -M virt -m 128 -display none -monitor none -nic none
  -bios /usr/lib/u-boot/qemu_arm/u-boot.bin -serial tcp:{peer},nodelay=on
prepare:
  - expect: "autoboot|=> "
  - { send: "\r", expect: "=> " }
  - { send: "loady 0x40200000\r", expect: 'bps\.\.\.\r\n' }
readback:
  - expect: "=> "
  - { send: "echo size 0x${filesize}\r", expect: 'size (?<size>0x[0-9a-f]+)\s+=> ' }
  - { send: "crc32 0x40200000 ${filesize}\r", expect: "==> (?<crc32>[0-9a-f]{8})" }
