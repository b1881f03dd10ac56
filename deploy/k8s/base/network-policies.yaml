apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: halograph-coordinator
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: halograph-coordinator }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: halograph-worker }
      ports: [{ port: 7420 }]
    - from:
        - podSelector:
            matchLabels: { halograph-client: "true" }
        - namespaceSelector:
            matchLabels: { halograph-client: "true" }
      ports: [{ port: 7420 }, { port: 7422 }]
    # Metrics need no token, so this is all that guards them.
    - from:
        - namespaceSelector:
            matchLabels: { halograph-metrics: "true" }
      ports: [{ port: 7424 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: halograph-worker
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: halograph-worker }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: halograph-worker }
      ports: [{ port: 7421 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: halograph-egress
spec:
  podSelector:
    matchExpressions:
      - key: app.kubernetes.io/name
        operator: In
        values: [halograph-coordinator, halograph-worker]
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector: {}
      ports: [{ port: 7420 }, { port: 7421 }]
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    # Kafka's usual ports, wherever it is.
    - ports: [{ port: 9092, endPort: 9099 }]
