apiVersion: v1
kind: Service
metadata:
  name: halograph-workers
spec:
  clusterIP: None
  # A worker is dialled as soon as it joins, and while it drains.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: halograph-worker }
  ports:
    - { name: halo, port: 7421 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: halograph-worker
spec:
  replicas: 2
  podManagementPolicy: Parallel
  serviceName: halograph-workers
  selector:
    matchLabels: { app.kubernetes.io/name: halograph-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: halograph-worker }
    spec:
      terminationGracePeriodSeconds: 120
      containers:
        - name: halograph
          image: halograph:local
          args: [worker]
          env:
            - name: HALOGRAPH_ID
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_NAMESPACE
              valueFrom: { fieldRef: { fieldPath: metadata.namespace } }
            - name: HALOGRAPH_ADVERTISE
              value: $(HALOGRAPH_ID).halograph-workers.$(POD_NAMESPACE).svc:7421
            - name: HALOGRAPH_THREADS
              valueFrom: { resourceFieldRef: { resource: limits.cpu } }
            - name: HALOGRAPH_MEMORY_LIMIT
              valueFrom: { resourceFieldRef: { resource: limits.memory } }
            - { name: HALOGRAPH_LISTEN, value: "0.0.0.0:7421" }
            - { name: HALOGRAPH_DEVICE, value: cpu }
            - { name: HALOGRAPH_DRAIN_TIMEOUT, value: "110" }
          ports:
            - { name: halo, containerPort: 7421 }
          # Workers move in step, so one that is short of its cores holds up all the others.
          resources:
            requests: { cpu: "4", memory: 8Gi, ephemeral-storage: 10Gi }
            limits: { cpu: "4", memory: 8Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: halograph-worker
spec:
  maxUnavailable: 1
  # No worker is ready while the coordinator is away, and that should not block a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: halograph-worker }
