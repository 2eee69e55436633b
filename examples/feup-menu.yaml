# An older program: it opens /dev/ttyS0 itself, asks for its role in a menu, and names its own output file.
suite: feup
profile: 2017
sandbox: true
tty-as: /dev/ttyS0
exec: ./project
roles:
  sender:
    stdin: "0\n{in}\n"
  receiver:
    stdin: "1\n"
