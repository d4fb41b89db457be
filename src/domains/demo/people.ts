import type { Dice } from './dice.js';

const GIVEN_NAMES = [
  ...['Amara', 'Björn', 'Chloé', 'Dev', 'Elif', 'Farid', 'Grace', 'Hiro', 'Inês', 'Jonas'],
  ...['Kofi', 'Lena', 'Mateo', 'Noor', 'Oskar', 'Priya', 'Quinn', 'Rosa', 'Sami', 'Tomáš'],
  ...['Uma', 'Viktor', 'Wen', 'Ximena', 'Yusuf', 'Zoë', 'Anders', 'Bea', 'Carlos', 'Dara'],
  ...['Emeka', 'Freya', 'Goran', 'Hana', 'Ivo', 'Jun', 'Katya', 'Luis', 'Maya', 'Nils'],
];

const FAMILY_NAMES = [
  ...['Okafor', 'Lindqvist', 'Marchand', 'Rao', 'Demir', 'Haddad', 'Whitfield', 'Tanabe'],
  ...['Carvalho', 'Brückner', 'Mensah', 'Novák', 'Ibáñez', 'Sørensen', "O'Rourke", 'Zhou'],
];

export interface UserRef {
  readonly username: string;
}

/** The same people buy, study, play and post. The first few also teach and hold accounts. */
export const PEOPLE: readonly UserRef[] = GIVEN_NAMES.map((name) => ({
  username: usernameOf(name),
}));

export function demoUsers(dice: Dice): object[] {
  return GIVEN_NAMES.map((name) => ({
    username: usernameOf(name),
    name: `${name} ${dice.pick(FAMILY_NAMES)}`,
    email: dice.chance(85) ? `${usernameOf(name)}@example.com` : null,
  }));
}

function usernameOf(name: string): string {
  return name.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}
