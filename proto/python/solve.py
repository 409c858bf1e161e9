"""Submits a task to a Forthwith coordinator, and prints the answer.

Generate the `forthwith` package first, as docs/grpc.md shows.
"""

import os

import grpc
from forthwith.v1.jobs_pb2 import Item, ResultRequest, SubmitRequest
from forthwith.v1.jobs_pb2_grpc import JobsStub


def main() -> None:
    server = os.environ.get("FORTHWITH_SERVER", "http://127.0.0.1:7070")
    token = os.environ.get("FORTHWITH_TOKEN")
    metadata = (("authorization", f"Bearer {token}"),) if token else ()
    items = [Item(inputs=[x], outputs=[x * x + 1]) for x in range(-10, 10)]

    with grpc.insecure_channel(server.removeprefix("http://")) as channel:
        jobs = JobsStub(channel)
        request = SubmitRequest(name="F", items=items, time_limit_seconds=60)
        job = jobs.Submit(request, metadata=metadata)
        result = jobs.GetResult(ResultRequest(id=job.id), metadata=metadata)

    print(result.status, result.length, result.program)


if __name__ == "__main__":
    main()
