"""Evaluates lit configs for Checklight. server/src/suite/bridge.ts is the other end."""

import gc

if __name__ == "__main__":
    # Importing makes no garbage. `Requests.start` turns the collector on again, before any config runs.
    gc.disable()
    from checklight_bridge.server import serve

    serve()
