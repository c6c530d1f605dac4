"""Records standard/*: FreeRDP's client and shadow server, through a relay on loopback."""

import ctypes
import os
import select
import shutil
import socket
import struct
import subprocess
import tempfile
import time

CLIENT, SERVER = range(2)
children = []


def start(*command, **options):
    children.append(subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options))
    return children[-1]


def display():
    reader, writer = os.pipe()
    start("Xvfb", "-displayfd", str(writer), "-screen", "0", "320x240x24", "-nolisten", "tcp",
          "-noreset", pass_fds=[writer])
    return ":" + os.fdopen(reader).readline().strip()


def pdus(stream):
    """Each whole PDU's first byte, and what follows its length."""
    while len(stream) >= 4:
        if stream[0] == 3:
            header, size = 4, int.from_bytes(stream[2:4], "big")
        elif stream[1] & 0x80:
            header, size = 3, int.from_bytes(stream[1:3], "big") & 0x7FFF
        else:
            header, size = 2, stream[1]
        if size > len(stream):
            return
        yield stream[0], stream[header:size]
        stream = stream[size:]


def chunks(streams, counts):
    reply = streams[SERVER]
    block = reply.index(b"\x02\x0c", reply.index(b"McDn"))
    method, _, _, size = struct.unpack_from("<4I", reply, block + 4)
    yield from (bytes([method]), reply[block + 20:][:32], reply[block + 52:][:size])
    for side in CLIENT, SERVER:
        encrypted = []
        for first, body in pdus(streams[side]):
            if first != 3 and first & 0x80:
                encrypted.append(bytes([side | (2 if first & 0x40 else 0)]) + body)
            elif first == 3 and body[1] == 0xF0 and body[3] in (0x64, 0x68):
                body = body[11 if body[9] & 0x80 else 10:]
                if body[0] & 1:
                    yield body[8:]
                elif body[0] & 8:
                    encrypted.append(bytes([side | (2 if body[1] & 8 else 0)]) + body[4:])
        assert len(encrypted) >= counts[side], len(encrypted)
        yield from encrypted[:counts[side]]


def record(method, client_pdus):
    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(20)
    program = start("xfreerdp3", f"/v:127.0.0.1:{listener.getsockname()[1]}", "/sec:rdp", "/u:demo",
                    "/p:demo", "/client-hostname:demo", "/cert:ignore", "/size:320x240",
                    "/network:lan", "-clipboard", f"/encryption-methods:{method}",
                    env={**environment, "DISPLAY": client_display})
    # The server does not encrypt for a peer at 127.0.0.1.
    server = socket.create_connection(("127.0.0.1", port), source_address=("127.0.0.2", 0))
    ends = [listener.accept()[0], server]
    streams = [b"", b""]
    deadline = time.time() + 40
    moves = 0
    while len(streams[CLIENT]) < 6000 + 18 * client_pdus and time.time() < deadline:
        for end in select.select(ends, [], [], 0.001)[0]:
            data = end.recv(65536)
            assert data
            streams[ends.index(end)] += data
            ends[1 - ends.index(end)].sendall(data)
        moves += 1
        xlib.XWarpPointer(screen, None, root, 0, 0, 0, 0, 50 + moves % 100, 100)
        xlib.XFlush(screen)
    program.kill()
    with open(f"standard/freerdp-{method.lower()}.chunks", "wb") as file:
        for chunk in chunks(streams, [client_pdus, 5]):
            file.write(struct.pack("<H", len(chunk)) + chunk)


with tempfile.TemporaryDirectory() as home:
    try:
        environment = {"PATH": os.environ["PATH"], "HOME": home}
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        start("freerdp-shadow-cli3", f"/port:{port}", "/bind-address:127.0.0.1", "/sec:rdp", "-auth",
              "-may-interact", env={**environment, "DISPLAY": display()})
        client_display = display()
        xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = xlib.XDefaultRootWindow.restype = ctypes.c_void_p
        screen = ctypes.c_void_p(xlib.XOpenDisplay(client_display.encode()))
        root = ctypes.c_void_p(xlib.XDefaultRootWindow(screen))
        time.sleep(4)
        shutil.copyfile(f"{home}/.config/freerdp/shadow/shadow.key", "keys/freerdp.pem")
        for method, count in ("40", 8), ("128", 8), ("FIPS", 8), ("56", 4100):
            record(method, count)
    finally:
        for child in reversed(children):
            child.terminate()
