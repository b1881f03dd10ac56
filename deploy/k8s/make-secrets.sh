#!/bin/sh
# deploy/k8s/make-secrets.sh [NAMESPACE] | kubectl create -f -
# Prints the Secrets for a new token and a new certificate. The key of the authority that signs
# the certificate is thrown away, so it can sign no other.
set -eu

namespace=${1:-halograph}
case $namespace in *[!a-z0-9-]*)
  echo "A namespace has only lower-case letters, digits and hyphens." >&2
  exit 2
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

certify() {
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 825 "$@" 2>log ||
    { cat log >&2; exit 1; }
}

# localhost is for "kubectl port-forward".
names="DNS:halograph-coordinator,DNS:halograph-coordinator.$namespace.svc"
names="$names,DNS:*.halograph-workers.$namespace.svc,DNS:localhost,IP:127.0.0.1"
certify -subj /CN=halograph-ca -keyout ca.key -out ca.crt
certify -subj /CN=halograph -CA ca.crt -CAkey ca.key -keyout tls.key -out tls.crt \
  -addext basicConstraints=CA:FALSE -addext extendedKeyUsage=serverAuth,clientAuth \
  -addext "subjectAltName=$names"
openssl rand -hex -out token 32

cat <<END
apiVersion: v1
kind: Secret
metadata: { name: halograph-token, namespace: "$namespace" }
data:
  token: $(openssl base64 -A -in token)
---
apiVersion: v1
kind: Secret
metadata: { name: halograph-tls, namespace: "$namespace" }
type: kubernetes.io/tls
data:
  ca.crt: $(openssl base64 -A -in ca.crt)
  tls.crt: $(openssl base64 -A -in tls.crt)
  tls.key: $(openssl base64 -A -in tls.key)
END
