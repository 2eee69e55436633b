"""The three message exercises, from their documents.

exercises.py SUITE            answers once, on stdin and stdout
exercises.py SUITE PORT       answers each connection to a TCP port
exercises.py SUITE PORT once  accepts one connection, and answers on it for ever
exercises.py SUITE PORT whole reads each connection to its end before it answers
exercises.py SUITE /dev/...   answers for ever on a serial line, as a device would
"""
import io
import json
import socket
import struct
import sys


def hexcodec(source, say):
    say("Digite 1 para codificar e 2 para decodificar: ")
    choice = int(source.readline())
    say("Digite o texto: ")
    line = source.readline().rstrip(b"\n")
    say((line.hex().upper() if choice == 1 else bytes.fromhex(line.decode()).decode()) + "\n")


def nlogonia(source, say):
    characters = {}
    while source.peek(1)[:1] not in (b"", b"\x04"):
        number, character = source.readline().split()
        characters[int(number)] = character
    source.read(1)
    say(b"".join(characters[number] for number in sorted(characters)).decode() + "\n")


def coderace(source, say):
    packet = bytes.fromhex(source.readline().decode())
    opening, size, year, *rest = struct.unpack_from(">8sH6B4IIBHH4B", packet)
    if (opening, size, packet[-4:]) != (b"CODERACE", len(packet), b"2020"):
        return say("pacote invalido\n")
    bits, location = f"{rest[12]:016b}", f"{rest[16]:08b}"
    out = {"bytes_iniciais": "CODERACE", "tamanho": size, "bytes_finais": "2020"}
    out["data_hora"] = "%d-%02d-%02d %02d:%02d:%02d" % (2000 + year, *rest[:5])
    for name, raw, bit in zip(["lat_atual", "lng_atual", "lat_anterior", "lng_anterior"], rest[5:9], [7, 6, 5, 4]):
        out[name] = round(raw / 1800000, 5) * (1 if location[bit] == "1" else -1)
    out.update(zip(["id_jogador", "id_equipe", "velocidade"], rest[9:12]))
    out.update(status=int(bits[:2], 2), satelites=int(bits[2:6], 2), direcao=int(bits[6:], 2))
    out.update(zip(["saude", "skin_veiculo", "tipo_veiculo"], rest[13:16]))
    tail = packet[45:]
    for name in ["regiao", "equipe"]:
        out["tamanho_" + name], out[name] = tail[0], tail[1 : 1 + tail[0]].decode()
        tail = tail[1 + tail[0] :]
    say(json.dumps({key: str(value) for key, value in out.items()}, indent=2) + "\n")


def answer(source, sink):
    def say(text):
        sink.write(text.encode())
        sink.flush()

    {"hexcodec": hexcodec, "nlogonia": nlogonia, "coderace": coderace}[sys.argv[1]](source, say)


if len(sys.argv) == 2:
    answer(sys.stdin.buffer, sys.stdout.buffer)
elif sys.argv[2].isdigit():
    server = socket.create_server(("127.0.0.1", int(sys.argv[2])))
    while True:
        with server.accept()[0] as connection, connection.makefile("rb") as source, connection.makefile("wb") as sink:
            answer(io.BytesIO(source.read()) if "whole" in sys.argv else source, sink)
            while "once" in sys.argv:
                answer(source, sink)
else:
    with open(sys.argv[2], "rb") as source, open(sys.argv[2], "wb") as sink:
        while True:
            answer(source, sink)
