export interface Thread {
  readonly category: string;
  readonly tags: readonly string[];
  readonly title: string;
  readonly body: string;
  /** The best one first. */
  readonly answers: readonly string[];
}

export const THREADS: readonly Thread[] = [
  {
    category: 'Databases',
    tags: ['postgresql', 'pagination'],
    title: 'Why is page 5,000 so much slower than page 1?',
    body: 'I page with OFFSET, and each page takes a little longer than the one before.',
    answers: [
      'OFFSET reads and discards every earlier row. Continue from the last key that you saw instead.',
      'Check that an index matches the sort, or each page sorts the whole table.',
      'Ask whether anyone needs page 5,000. A filter often serves them better.',
    ],
  },
  {
    category: 'Databases',
    tags: ['postgresql', 'sql'],
    title: 'How do I get the newest three rows of each group?',
    body: 'I want the last three orders of every customer, without one query per customer.',
    answers: [
      'Join a LATERAL subquery with its own ORDER BY and LIMIT.',
      'row_number() over a partition works too, but it reads every row of each group.',
    ],
  },
  {
    category: 'Databases',
    tags: ['sql', 'money'],
    title: 'Which column type suits prices?',
    body: 'Our invoices are sometimes a cent off, and the column is double precision.',
    answers: [
      'Use numeric, and keep the value as text until it reaches a decimal type in your code.',
      'Whole cents in a bigint will do, until a currency needs three decimals.',
    ],
  },
  {
    category: 'Databases',
    tags: ['postgresql', 'transactions'],
    title: 'Two updates deadlock about once a day',
    body: 'Both jobs change the same handful of rows, each within one transaction.',
    answers: [
      'They take their locks in different orders. Sort the keys first.',
      'Retry the whole transaction on 40P01 as well.',
      'The server log names both statements.',
    ],
  },
  {
    category: 'Databases',
    tags: ['sql'],
    title: 'NOT IN returns no rows at all',
    body: 'The subquery returns ten ids, and the table has thousands of others.',
    answers: ['One of those ten is null, so no comparison is true. Use NOT EXISTS.'],
  },
  {
    category: 'APIs',
    tags: ['graphql', 'performance'],
    title: 'One GraphQL query sends 201 statements',
    body: 'It lists a hundred orders with their customer and currency.',
    answers: [
      'Each resolver loads its own row. Join the to-one relations, and batch the lists by parent.',
      'A DataLoader per request brings it down to three.',
      'Count the statements in a test, or the problem will come back.',
      'A cache hides this until it is cold.',
    ],
  },
  {
    category: 'APIs',
    tags: ['http', 'transactions'],
    title: 'Is it safe to retry a mutation after a timeout?',
    body: 'The client cannot tell whether the order was stored.',
    answers: [
      'Send an idempotency key, and store the response in the same transaction as the write.',
      'An upsert by a key that the client chose has the same effect.',
    ],
  },
  {
    category: 'APIs',
    tags: ['graphql', 'pagination'],
    title: 'What belongs in a cursor?',
    body: 'Ours holds the row number, and rows repeat when someone inserts one.',
    answers: ['The values of the sort keys, with the primary key last to break ties.'],
  },
  {
    category: 'APIs',
    tags: ['graphql', 'money'],
    title: 'Should amounts be Float or String in a schema?',
    body: 'The front end would like numbers, and accounting would like them right.',
    answers: [],
  },
  {
    category: 'Languages',
    tags: ['typescript', 'dates'],
    title: 'A birthday moves back a day for users in America',
    body: 'The column is a date, and I pass it to new Date() before showing it.',
    answers: [
      'That makes it midnight in UTC. Keep a date as a string, or use a plain date type.',
      'Formatting with timeZone: "UTC" is the quick repair.',
    ],
  },
  {
    category: 'Languages',
    tags: ['typescript', 'performance'],
    title: 'Does await in a loop run one call at a time?',
    body: 'Ten requests of 100 ms each take a full second.',
    answers: [
      'Yes. Start them all first, then await Promise.all.',
      'Bound how many run at once if the list can be long.',
    ],
  },
  {
    category: 'Languages',
    tags: ['typescript'],
    title: 'When is unknown better than any?',
    body: 'I am still collecting examples for this one.',
    answers: [],
  },
];
