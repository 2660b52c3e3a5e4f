"""Evaluates lit configs for Checklight. server/src/suite/bridge.ts is the other end."""

from checklight_bridge.server import serve

if __name__ == "__main__":
    serve()
