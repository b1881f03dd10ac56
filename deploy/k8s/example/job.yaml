# Generates a graph, trains a GCN on every worker, and publishes each node's row to Kafka.
apiVersion: batch/v1
kind: Job
metadata:
  name: halograph-example
spec:
  backoffLimit: 3
  ttlSecondsAfterFinished: 3600
  # Status 2 is bad input, which no retry would mend.
  podFailurePolicy:
    rules:
      - action: FailJob
        onExitCodes: { operator: In, values: [2] }
  template:
    metadata:
      labels: { halograph-client: "true" }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        # For your own graph, mount it in place of this step.
        - name: generate
          image: halograph:local
          args: [generate, communities, --nodes=10000, --width=32, --out=/tmp/graph]
          resources: &resources
            requests: { cpu: 250m, memory: 256Mi }
            limits: { cpu: "1", memory: 1Gi }
          securityContext: &restricted
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      containers:
        - name: run
          image: halograph:local
          args:
            - run
            - gcn
            - /tmp/graph
            - --set=epochs=100
            - --set=patience=0
            - --name=Example
            # A pod that replaces this one then follows the same job, and starts no second one.
            - --id=$(JOB_UID)
            - --topic=halograph-example
            - --out=/tmp/results
          env:
            - name: JOB_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['batch.kubernetes.io/controller-uid']
            - { name: HALOGRAPH_COORDINATOR, value: "halograph-coordinator:7420" }
            - { name: HALOGRAPH_TOKEN_FILE, value: /etc/halograph/token/token }
            - { name: HALOGRAPH_TLS_CA, value: /etc/halograph/tls/ca.crt }
          resources: *resources
          securityContext: *restricted
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: token, mountPath: /etc/halograph/token, readOnly: true }
            - { name: authority, mountPath: /etc/halograph/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: {}
        - name: token
          secret: { secretName: halograph-token, defaultMode: 288 }
        # A client has no use for the servers' key.
        - name: authority
          secret:
            secretName: halograph-tls
            items: [{ key: ca.crt, path: ca.crt }]
