/** A fault of the surroundings, not of the code: its message alone tells the operator what to fix. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}
