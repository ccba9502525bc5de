"""A user's client, with eight calls open at a time: python real_client.py VEHICLE CALLS

It prints how many responses were right, and how many came. rclpy would hide a second response to
one call, so they are taken from the middleware directly.
"""

import json
import sys

import rclpy

from graph import wait_until
from real_servers import TYPES, request_for, response_to

OPEN_CALLS = 8


def main(vehicle, count):
    rclpy.init()
    node = rclpy.create_node("client")
    clients = {name: node.create_client(TYPES[name], f"{vehicle}/offload/{name}") for name in TYPES}
    expected, verdicts = {}, []

    def take_responses():
        for name, client in clients.items():
            header, response = client.handle.take_response(TYPES[name].Response)
            if header:
                right = expected.pop((name, header.request_id.sequence_number), None)
                verdicts.append(response == right)

    for client in clients.values():
        client.wait_for_service()
    for seed in range(int(count)):
        wait_until(lambda: take_responses() or len(expected) < OPEN_CALLS, "a response")
        name = list(TYPES)[seed % len(TYPES)]
        request = request_for(name, 100 * seed, seed)
        expected[name, clients[name].handle.send_request(request)] = response_to(name, request)
    wait_until(lambda: take_responses() or not expected, "the last response")
    print(json.dumps({"right": sum(verdicts), "on the wire": len(verdicts)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
