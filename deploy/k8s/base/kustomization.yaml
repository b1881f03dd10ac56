apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: halograph
resources:
  - namespace.yaml
  - coordinator.yaml
  - workers.yaml
  - network-policies.yaml
patches:
  - path: server-pod.yaml
    target: { kind: StatefulSet }
configMapGenerator:
  # Both servers read these. A change restarts them.
  - name: halograph-settings
    literals:
      - HALOGRAPH_COORDINATOR=halograph-coordinator:7420
      - HALOGRAPH_HEALTH=0.0.0.0:7423
      - HALOGRAPH_TOKEN_FILE=/etc/halograph/token/token
      - HALOGRAPH_TLS_CA=/etc/halograph/tls/ca.crt
      - HALOGRAPH_TLS_CERT=/etc/halograph/tls/tls.crt
      - HALOGRAPH_TLS_KEY=/etc/halograph/tls/tls.key
      # Below the size of the coordinator's volume.
      - HALOGRAPH_MAX_STORE=80Gi
      # Two attempts then outlast the 30 s for which DNS may give a replaced worker's old address.
      - HALOGRAPH_WORKER_TIMEOUT=20
      # A pod may have to be scheduled, and its image pulled.
      - HALOGRAPH_REPLACEMENT_WAIT=120
