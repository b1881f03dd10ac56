apiVersion: v1
kind: Namespace
metadata:
  name: halograph
  labels:
    pod-security.kubernetes.io/enforce: restricted
