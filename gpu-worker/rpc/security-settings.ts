/** The flags and variables from which servers and clients alike get their credentials. */
import { optionalText, toggle } from '../setting.js';

/** The token has no flag of its own, because any user of a machine can read command lines. */
export const CLIENT_SECURITY_SETTINGS = {
  tokenFile: optionalText('FILE', "Holds the cluster's token; or put that in HALOGRAPH_TOKEN"),
  tls: toggle("Use TLS, trusting the system's authorities; the three flags below imply it"),
  tlsCa: optionalText('FILE', "The authority that signed the cluster's certificates (PEM)"),
  tlsCert: optionalText('FILE', 'The certificate of this process (PEM)'),
  tlsKey: optionalText('FILE', 'Its private key (PEM)'),
  insecure: toggle('Allow addresses beyond loopback without a token and TLS'),
};

export const SERVER_SECURITY_SETTINGS = {
  ...CLIENT_SECURITY_SETTINGS,
  tlsMutual: toggle('Admit only callers with a certificate signed by --tls-ca'),
};
