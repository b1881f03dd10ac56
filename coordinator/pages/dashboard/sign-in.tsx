import type { JSX } from 'preact';
import { Brand } from '../components/card.js';

interface SignInProps {
  /** Whether the last token was refused. */
  readonly wasWrong: boolean;
  onToken(token: string): void;
}

export function SignIn({ wasWrong, onToken }: SignInProps): JSX.Element {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    onToken(String(new FormData(event.target as HTMLFormElement).get('token')).trim());
  };

  return (
    <form class="card stack sign-in" onSubmit={submit}>
      <Brand />
      <label class="stack">
        The cluster's token
        <input name="token" type="password" required pattern="\s*[!-~]+\s*" />
      </label>
      {wasWrong && (
        <p class="note bad" role="alert">
          The token is wrong.
        </p>
      )}
      <button type="submit" class="primary">
        Sign in
      </button>
    </form>
  );
}
