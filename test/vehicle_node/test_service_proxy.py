"""The two things that `ServiceProxy` needs of rclpy, and that rclpy does not promise."""

import contextlib

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.experimental import EventsExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from std_srvs.srv import Trigger

from graph import wait_until
from vehicle_node.offload.services.endpoints import ServiceProxy

RESPONSE = Trigger.Response(success=True, message="later")


@contextlib.contextmanager
def open_call(domain, kind_of_executor, qos):
    """A proxy, the future of a call to it, the function that answers that, and one that spins."""
    context, responders = rclpy.Context(), []
    context.init(domain_id=domain, initialize_logging=False)
    node, executor = rclpy.create_node("both", context=context), kind_of_executor(context=context)
    proxy = ServiceProxy(node, Trigger, "ask", lambda _, respond: responders.append(respond))
    client = node.create_client(Trigger, "ask", qos_profile=qos)
    executor.add_node(node)

    def spin():
        executor.spin_once(timeout_sec=0.02)

    try:
        future = client.call_async(Trigger.Request())
        wait_until(lambda: responders, "the request", spin)
        yield proxy, future, responders[0], spin
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()


@pytest.mark.parametrize("executor", [EventsExecutor, SingleThreadedExecutor])
def test_executors_respond_through_send_response_so_that_we_can_defer_it(domain, executor):
    with open_call(domain, executor, QoSProfile(depth=1)) as (_, future, respond, spin):
        respond(serialize_message(RESPONSE))
        wait_until(future.done, "the response", spin)
        assert future.result() == RESPONSE


def test_a_response_that_dds_does_not_take_gives_the_warning_that_we_look_for(domain):
    # Such a client's request reaches the server, but the server never matches its reader.
    unmatched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    with open_call(domain, SingleThreadedExecutor, unmatched) as (proxy, future, respond, _):
        respond(serialize_message(RESPONSE))
        assert len(proxy._unsent) == 1
        assert not future.done()
