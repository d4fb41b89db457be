/** The `ENOENT` or the like of an error from Node.js, or the SQLSTATE of one from PostgreSQL. */
export function systemErrorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
