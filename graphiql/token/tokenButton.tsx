import { UnStyledButton, useGraphiQLActions } from '@graphiql/react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { Identity } from './identify';
import { TokenDialog } from './tokenDialog';
import { tokenStore } from './tokenStore';

const LABELS: Record<Exclude<Identity['status'], 'accepted'>, string> = {
  anonymous: 'Anonymous · add a token',
  checking: 'Checking the token…',
  refused: 'Token refused',
  unchecked: 'Token not checked',
};

/** Says who the caller is, and opens the place for the token. */
export function TokenButton(): ReactNode {
  const { identity } = tokenStore();
  const actions = useGraphiQLActions();
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);

  useEffect(() => {
    if (identity.status === 'refused') setOpen(true);
  }, [identity]);

  // A refused token fails the request for the schema too, so each new one asks again.
  useEffect(
    () =>
      tokenStore.subscribe((state, previous) => {
        if (state.token !== previous.token) void actions.introspect();
      }),
    [actions],
  );

  return (
    <>
      <UnStyledButton
        ref={button}
        type="button"
        className="token-button"
        data-status={identity.status}
        aria-haspopup="dialog"
        onClick={() => {
          setOpen(true);
        }}
      >
        <span className="dot" aria-hidden="true" />
        <span className="token-name">
          {identity.status === 'accepted' ? identity.username : LABELS[identity.status]}
        </span>
        {identity.status === 'accepted' && identity.admin && (
          <span className="token-role">admin</span>
        )}
      </UnStyledButton>
      {open && (
        <TokenDialog
          opener={button}
          onClose={() => {
            setOpen(false);
          }}
        />
      )}
    </>
  );
}
