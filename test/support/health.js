import { credentials, Metadata, makeClientConstructor } from '@grpc/grpc-js';
import { service } from 'grpc-health-check';

const HealthClient = makeClientConstructor(service, 'Health');

/**
 * One check on a new connection without TLS, as a kubelet makes it: the status, or an error code.
 */
export function checkHealth(address, name = '', { token, seconds = 30 } = {}) {
  const options = { 'grpc.enable_http_proxy': 0, 'grpc.use_local_subchannel_pool': 1 };
  const client = new HealthClient(address, credentials.createInsecure(), options);
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);

  const deadline = Date.now() + 1000 * seconds;
  return new Promise((resolve) => {
    client.check({ service: name }, metadata, { deadline }, (error, answer) => {
      client.close();
      resolve(error?.code ?? answer.status);
    });
  });
}
