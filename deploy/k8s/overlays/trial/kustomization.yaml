# Small pods and one Kafka broker, for a cluster on a laptop.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: halograph
resources:
  - ../../base
  - kafka.yaml
configMapGenerator:
  - name: kafka
    files: [server.properties]
  - name: halograph-settings
    behavior: merge
    literals: [HALOGRAPH_MAX_STORE=4Gi]
secretGenerator:
  - name: halograph-kafka
    literals: ["HALOGRAPH_KAFKA=kafka:9092"]
patches:
  - target: { kind: StatefulSet, name: halograph-.* }
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value:
          requests: { cpu: 250m, memory: 512Mi }
          limits: { cpu: "1", memory: 1Gi }
  - target: { kind: StatefulSet, name: halograph-coordinator }
    patch: |
      - op: replace
        path: /spec/volumeClaimTemplates/0/spec/resources/requests/storage
        value: 5Gi
