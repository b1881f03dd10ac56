# What the coordinator's pod and the workers' have in common.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: any
spec:
  template:
    spec:
      automountServiceAccountToken: false
      # Links would add variables that begin with HALOGRAPH_.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: halograph
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          envFrom:
            - configMapRef: { name: halograph-settings }
            - secretRef: { name: halograph-kafka, optional: true }
          startupProbe:
            grpc: { port: 7423, service: liveness }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          livenessProbe:
            grpc: { port: 7423, service: liveness }
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            grpc: { port: 7423 }
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: token, mountPath: /etc/halograph/token, readOnly: true }
            - { name: tls, mountPath: /etc/halograph/tls, readOnly: true }
            - { name: kafka-tls, mountPath: /etc/halograph/kafka, readOnly: true }
      # Mode 288 is 0440.
      volumes:
        - name: tmp
          emptyDir: {}
        - name: token
          secret: { secretName: halograph-token, defaultMode: 288 }
        - name: tls
          secret: { secretName: halograph-tls, defaultMode: 288 }
        - name: kafka-tls
          secret: { secretName: halograph-kafka-tls, defaultMode: 288, optional: true }
