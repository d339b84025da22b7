"""End the command on Ctrl-C even while a kernel, which Python cannot interrupt, is running."""

import os
import signal
import socket
import sys
import threading
import time

_GRACE = 3
"""The seconds that the command has to stop by itself, and to clear its drafts away."""


def exit_soon_after_interrupt() -> None:
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while receiver.recv(1) != bytes([signal.SIGINT]):
            pass
        time.sleep(_GRACE)
        if sys.stderr.isatty():
            os.write(2, b"\x1b[?25h\n")  # The progress bar hides the cursor.
        os._exit(130)

    threading.Thread(target=watch, daemon=True).start()
