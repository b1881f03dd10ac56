/** What an operator tells a process about Kafka. None of it ever travels in a request. */
import { choice, list, optionalText, seconds, toggle } from '../setting.js';

export const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

export const DEFAULT_TIMEOUT_SECONDS = 60;

/** How to reach a Kafka cluster. */
export interface KafkaAccess {
  /** HOST:PORT, as a list or separated by commas. */
  readonly brokers: string | readonly string[];
  /** `true` trusts the system's authorities. Certificates and keys are PEM text. */
  readonly tls?: boolean | { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sasl?: {
    readonly mechanism: (typeof SASL_MECHANISMS)[number];
    readonly username: string;
    readonly password: string;
  };
  /** How long to keep trying when the brokers go out of reach. 60 s by default. */
  readonly timeoutSeconds?: number;
}

/** The password has no flag of its own, because any user of a machine can read command lines. */
export const KAFKA_SETTINGS = {
  kafka: list('BROKERS', 'The Kafka brokers that jobs may use, as HOST:PORT with commas'),
  kafkaTls: toggle("Use TLS, trusting the system's authorities; the three flags below imply it"),
  kafkaTlsCa: optionalText('FILE', "The authority that signed the brokers' certificates (PEM)"),
  kafkaTlsCert: optionalText('FILE', 'A client certificate (PEM)'),
  kafkaTlsKey: optionalText('FILE', 'Its private key (PEM)'),
  kafkaUsername: optionalText('NAME', 'Log in by SASL as this user'),
  kafkaPasswordFile: optionalText('FILE', 'Holds the password; or set HALOGRAPH_KAFKA_PASSWORD'),
  kafkaSasl: choice(SASL_MECHANISMS, 'The SASL mechanism', 'plain'),
  kafkaTimeout: seconds('How long to keep trying when Kafka is lost', DEFAULT_TIMEOUT_SECONDS),
};
