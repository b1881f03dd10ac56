apiVersion: v1
kind: Service
metadata:
  name: halograph-coordinator
  labels: { app.kubernetes.io/name: halograph-coordinator }
spec:
  selector: { app.kubernetes.io/name: halograph-coordinator }
  ports:
    - { name: grpc, port: 7420 }
    - { name: dashboard, port: 7422 }
    - { name: metrics, port: 7424 }
---
# There is exactly one. It has no disruption budget, which could only block the drain of its node.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: halograph-coordinator
spec:
  replicas: 1
  serviceName: halograph-coordinator
  selector:
    matchLabels: { app.kubernetes.io/name: halograph-coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: halograph-coordinator }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "7424"
    spec:
      terminationGracePeriodSeconds: 40
      containers:
        - name: halograph
          image: halograph:local
          args: [coordinator]
          env:
            - { name: HALOGRAPH_LISTEN, value: "0.0.0.0:7420" }
            - { name: HALOGRAPH_DASHBOARD, value: "0.0.0.0:7422" }
            - { name: HALOGRAPH_METRICS, value: "0.0.0.0:7424" }
            # Not the volume's root, which may hold lost+found.
            - { name: HALOGRAPH_STORE, value: /var/lib/halograph/store }
            - { name: HALOGRAPH_DRAIN_TIMEOUT, value: "25" }
          ports:
            - { name: grpc, containerPort: 7420 }
            - { name: dashboard, containerPort: 7422 }
            - { name: metrics, containerPort: 7424 }
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          volumeMounts:
            - { name: store, mountPath: /var/lib/halograph }
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 100Gi }
