"""Reads a job's final embeddings from Kafka, with nothing of Halograph but its .proto file.

    pip install kafka-python grpcio-tools
    python -m grpc_tools.protoc -I proto/halograph/v1 --python_out=. result.proto
    PYTHONPATH=. python examples/consume.py 127.0.0.1:9092 embeddings JOB
"""

import json
import sys

from kafka import KafkaConsumer, TopicPartition
from result_pb2 import ResultRow


def await_completion(brokers, topic, job):
    statuses = KafkaConsumer(
        f"{topic}-status", bootstrap_servers=brokers, auto_offset_reset="earliest"
    )
    for record in statuses:
        status = json.loads(record.value) if record.key == job.encode() else {}
        if status.get("state") == "failed":
            sys.exit(status["error"]["message"])
        if status.get("state") == "complete":
            return status


def read_embeddings(brokers, topic, status):
    ends = {TopicPartition(topic, p): end for p, end in enumerate(status["endOffsets"])}
    consumer = KafkaConsumer(bootstrap_servers=brokers, auto_offset_reset="earliest")
    consumer.assign(list(ends))
    for partition, start in zip(ends, status["startOffsets"]):
        consumer.seek(partition, start)

    # Kafka may hold a record twice. The copies are the same, so a dictionary absorbs them.
    embeddings = {}
    while any(consumer.position(partition) < end for partition, end in ends.items()):
        for records in consumer.poll(timeout_ms=1000).values():
            for row in (ResultRow.FromString(record.value) for record in records):
                if row.job == status["job"] and row.final:
                    embeddings[row.node] = list(row.embedding)

    if len(embeddings) < status["rows"]:
        sys.exit(f"The topic has only {len(embeddings)} of {status['rows']} rows.")
    return embeddings


if __name__ == "__main__":
    brokers, topic, job = sys.argv[1:]
    completion = await_completion(brokers, topic, job)
    print(json.dumps(read_embeddings(brokers, topic, completion)))
