# The manifests are in base/, since Kustomize lets no overlay refer to a folder that contains it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - base
