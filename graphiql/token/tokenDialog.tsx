import { Button, Dialog, Input } from '@graphiql/react';
import { useState, type ReactNode, type RefObject } from 'react';
import type { Identity } from './identify';
import { setToken, tokenStore } from './tokenStore';

interface TokenDialogProps {
  readonly opener: RefObject<HTMLElement | null>;
  readonly onClose: () => void;
}

export function TokenDialog({ opener, onClose }: TokenDialogProps): ReactNode {
  const { token, identity } = tokenStore();
  const [draft, setDraft] = useState('');

  function apply(text: string): void {
    setToken(text);
    onClose();
  }

  return (
    <Dialog open onOpenChange={onClose} restoreFocusRef={opener}>
      <form
        className="token-dialog"
        onSubmit={(event) => {
          event.preventDefault();
          apply(draft);
        }}
      >
        <Dialog.Header>Token</Dialog.Header>
        <Dialog.Body>
          <Dialog.Description data-status={identity.status}>
            {describe(identity)}
          </Dialog.Description>
          <Input
            aria-label="Token"
            placeholder={token ? 'Paste another token' : 'Paste a token'}
            autoComplete="off"
            spellCheck={false}
            autoFocus
            monospace
            value={draft}
            onChange={(event) => {
              setDraft(event.target.value);
            }}
          />
          <p className="hint">
            <code>nplusnone token --user NAME --admin</code> prints one. It goes with every request
            and subscription, and is kept until this browser tab closes.
          </p>
        </Dialog.Body>
        <Dialog.Footer>
          {token && (
            <Button
              type="button"
              onClick={() => {
                apply('');
              }}
            >
              Remove token
            </Button>
          )}
          <Button type="submit" variant="primary" disabled={draft.trim() === ''}>
            Use token
          </Button>
        </Dialog.Footer>
      </form>
    </Dialog>
  );
}

function describe(identity: Identity): string {
  switch (identity.status) {
    case 'anonymous':
      return 'You are anonymous: you can read what is public, and write nothing.';
    case 'checking':
      return 'The server is checking the token.';
    case 'unchecked':
      return identity.reason;
    case 'refused':
      return `${identity.reason} Every request fails until you replace or remove it.`;
    case 'accepted': {
      const { username, admin, expiresAt } = identity;
      const expiry = expiresAt ? ` The token expires on ${expiresAt.toLocaleString()}.` : '';
      return `You are ${username}${admin ? ', an admin' : ''}.${expiry}`;
    }
  }
}
