"""Records tls/openssl-*: two ends of OpenSSL 3, joined in memory. Run it in this folder."""

import ctypes
import struct
from ctypes import c_char_p, c_int, c_long, c_void_p

LIBSSL = ctypes.CDLL("libssl.so.3")
CLIENT, SERVER, CONNECT, CLIENT_DATA = range(4)
TLS10, TLS11, TLS12, TLS13 = range(0x301, 0x305)
NO_EMS, RENEGOTIATE, NO_TICKET, NO_ETM = 1, 1 << 8, 1 << 14, 1 << 19
SET_FRAGMENT, SET_GROUPS, SET_MIN, SET_MAX = 52, 92, 123, 124


def call(name, *arguments, returns=c_int):
    function = getattr(LIBSSL, name)
    function.restype = returns
    result = function(*(c_long(it) if isinstance(it, int) else it for it in arguments))
    return c_void_p(result) if returns is c_void_p else result


class Recording:
    def __init__(self, version, suite, options, key, retry):
        self.chunks = b""
        self.lines = []
        self.on_line = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)(
            lambda _, line: self.lines.append(line + b"\n"))
        self.contexts = [self.context(version, suite.encode(), options) for _ in range(2)]
        client, server = self.contexts
        call("SSL_CTX_set_keylog_callback", client, self.on_line)
        assert call("SSL_CTX_use_certificate_file", server, f"keys/{key}.crt".encode(), 1) == 1
        assert call("SSL_CTX_use_PrivateKey_file", server, f"keys/{key}.pem".encode(), 1) == 1
        if retry:
            call("SSL_CTX_ctrl", server, SET_GROUPS, 0, b"P-256")

    @staticmethod
    def context(version, suite, options):
        context = call("SSL_CTX_new", call("TLS_method", returns=c_void_p), returns=c_void_p)
        call("SSL_CTX_set_security_level", context, 0)
        call("SSL_CTX_set_options", context, options | RENEGOTIATE)
        for control, value in (SET_MIN, version), (SET_MAX, version), (SET_FRAGMENT, 512):
            assert call("SSL_CTX_ctrl", context, control, value, None) == 1
        setter = "SSL_CTX_set_ciphersuites" if version == TLS13 else "SSL_CTX_set_cipher_list"
        assert call(setter, context, suite) == 1
        return context

    def note(self, kind, data=b""):
        self.chunks += struct.pack("<HB", len(data) + 1, kind) + data

    def pump(self):
        buffer = ctypes.create_string_buffer(60000)
        for side in [CLIENT, SERVER] * 5:
            while (size := call("SSL_read", self.ends[side], buffer, len(buffer))) > 0:
                self.note(CLIENT_DATA + 1 - side, buffer.raw[:size])
            if (size := call("BIO_read", self.pipes[side][1], buffer, len(buffer))) > 0:
                self.note(side, buffer.raw[:size])
                call("BIO_write", self.pipes[1 - side][0], buffer, size)

    def talk(self):
        for side, data in (CLIENT, b"request " * 4), (SERVER, bytes(range(67))), (SERVER, b"!"):
            assert call("SSL_write", self.ends[side], data, len(data)) == len(data)
            self.pump()

    def connect(self, session, event):
        self.note(CONNECT)
        self.ends = [call("SSL_new", it, returns=c_void_p) for it in self.contexts]
        memory = call("BIO_s_mem", returns=c_void_p)
        self.pipes = [[call("BIO_new", memory, returns=c_void_p) for _ in "rw"] for _ in "cs"]
        for end, pipes in zip(self.ends, self.pipes):
            call("SSL_set_bio", end, *pipes)
        client, server = self.ends
        call("SSL_set_connect_state", client)
        call("SSL_set_accept_state", server)
        call("SSL_set_session", client, session)
        self.pump()
        assert call("SSL_session_reused", client) == (session is not None)
        self.talk()
        for end in self.ends if event in ("update", "renegotiate") else []:
            started = (call("SSL_key_update", end, 1) if event == "update"
                       else call("SSL_renegotiate", end))
            assert started == 1
            call("SSL_do_handshake", end)
            self.pump()
            self.talk()
        for end in self.ends:
            call("SSL_shutdown", end)
        self.pump()
        return call("SSL_get1_session", client, returns=c_void_p)


def record(name, version, suite, options=0, event=None, key="rsa1024"):
    recording = Recording(version, suite, options, key, event == "retry")
    session = recording.connect(None, event)
    if event == "resume":
        recording.connect(session, None)
    with open(f"tls/openssl-{name}.chunks", "wb") as file:
        file.write(recording.chunks)
    with open(f"tls/openssl-{name}.keys", "wb") as file:
        file.writelines(recording.lines)


record("10-rsa512-cbc", TLS10, "AES128-SHA", NO_ETM | NO_EMS, key="rsa512")
record("10-rsa-etm", TLS10, "AES256-SHA")
record("11-ecdhe-cbc", TLS11, "ECDHE-RSA-AES256-SHA", NO_ETM)
record("12-rsa-cbc256", TLS12, "AES256-SHA256", NO_ETM | NO_EMS)
record("12-ecdhe-cbc384-etm", TLS12, "ECDHE-RSA-AES256-SHA384")
record("12-ecdhe-gcm", TLS12, "ECDHE-RSA-AES128-GCM-SHA256")
record("12-ecdhe-chacha", TLS12, "ECDHE-RSA-CHACHA20-POLY1305")
record("12-rsa-gcm-resume-id", TLS12, "AES256-GCM-SHA384", NO_TICKET, "resume")
record("12-rsa-gcm-resume-ticket", TLS12, "AES128-GCM-SHA256", 0, "resume")
record("12-rsa-renegotiate", TLS12, "AES128-SHA256", 0, "renegotiate")
record("12-ccm", TLS12, "AES128-CCM")
record("13-gcm128-retry", TLS13, "TLS_AES_128_GCM_SHA256", 0, "retry")
record("13-gcm256-update", TLS13, "TLS_AES_256_GCM_SHA384", 0, "update")
record("13-chacha-resume", TLS13, "TLS_CHACHA20_POLY1305_SHA256", 0, "resume")
