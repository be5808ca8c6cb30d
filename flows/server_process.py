"""A Prefect server on the loopback that ends when its input closes, as when its parent dies."""

import os
import sys
import threading
import time

GRACE_SECONDS = 3


def main(port: int) -> None:
    stopping = threading.Event()
    # On Windows, a thread that waits on standard input blocks every library that is loaded meanwhile.
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def follow_parent() -> None:
        os.read(from_parent, 1)
        stopping.set()
        time.sleep(GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    class Server(uvicorn.Server):
        async def on_tick(self, counter: int) -> bool:
            return stopping.is_set() or await super().on_tick(counter)

    Server(uvicorn.Config(create_app(final=True), host="127.0.0.1", port=port, log_level="error")).run()
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
