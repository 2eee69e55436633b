"""Debian's python3-xmodem on stdin and stdout: python-xmodem.py send|receive FILE"""

import os
import select
import sys

from xmodem import XMODEM


def getc(size, timeout=10):
    data = b""
    while len(data) < size and select.select([0], [], [], timeout)[0]:
        more = os.read(0, size - len(data))
        if not more:
            sys.exit(1)
        data += more
    return data or None


def putc(data, timeout=1):
    return os.write(1, data)


action, path = sys.argv[1:]
modem = XMODEM(getc, putc)
if action == "send":
    with open(path, "rb") as stream:
        sys.exit(0 if modem.send(stream) else 1)
with open(path, "wb") as stream:
    sys.exit(0 if modem.recv(stream, timeout=5) is not None else 1)
