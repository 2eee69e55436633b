# A program built on the course's template. Run it from the folder that holds bin/.
suite: feup
profile: auto
sandbox: true
roles:
  sender:
    exec: ./bin/main {tty} 9600 tx {in}
  receiver:
    exec: ./bin/main {tty} 9600 rx {out}
