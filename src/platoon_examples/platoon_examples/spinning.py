"""The `main` that the examples' nodes share."""

import contextlib
import signal
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions


def spin(make_node: Callable[[], Node]) -> None:
    """Run a node until Ctrl-C, and end without a traceback."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node = make_node()
        try:
            while rclpy.ok():
                rclpy.spin_once(node, timeout_sec=0.1)
        finally:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)  # under launch, Ctrl-C comes twice
            node.destroy_node()
            rclpy.try_shutdown()
