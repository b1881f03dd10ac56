apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: halograph-worker
  namespace: halograph
spec:
  template:
    spec:
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: halograph
          image: halograph-gpu:local
          env:
            # Unlike auto, this stops a worker whose GPU does not work, and says why.
            - { name: HALOGRAPH_DEVICE, value: gpu }
          resources:
            requests: { memory: 16Gi, nvidia.com/gpu: "1" }
            limits: { memory: 16Gi, nvidia.com/gpu: "1" }
