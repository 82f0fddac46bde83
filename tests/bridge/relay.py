"""A relay between two loopback ports, which a test can make fail as a network does."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, port):
        self.loses_requests = False
        self._port, self._lines = port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Breaks the connections that there are. New ones work."""
        lines, self._lines = self._lines, []
        for line in lines:
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)
            line.close()
        self.loses_requests = False

    def close(self):
        self._lines.append(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                server = socket.create_connection(("127.0.0.1", self._port))
                self._lines += [client, server]
                for ends in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target, is_request):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if not (is_request and self.loses_requests):
                    target.sendall(data)
