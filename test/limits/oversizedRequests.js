/** `count` pieces, each made from its index. */
export function times(count, piece, separator = ' ') {
  return Array.from({ length: count }, (_, index) => piece(index)).join(separator);
}

const request = (query, variables = '{}') =>
  `{"query":${JSON.stringify(query)},"variables":${variables}}`;
const nest = (count, open, core, close) => open.repeat(count) + core + close.repeat(count);
const filtered = (where) =>
  request('query ($w: TagWhere) { tags(where: $w) { totalCount } }', `{"w":${where}}`);
const fragments = (count, type, body) =>
  times(count, (n) => `fragment f${n} on ${type}{${body(n)}}`);

/** Requests built to exhaust a server: a name, words from the refusal, and the HTTP body. */
export const oversizedRequests = [
  ['9 MB of text', 'operation text', () => request(`{${' id'.repeat(3_000_000)}}`)],
  ['30,000 nested selections', 'nested brackets', () => request(nest(30_000, '{a', '', '}'))],
  [
    '45,000 nested lists',
    'nested brackets',
    () => request(`{nodes(ids:${nest(45_000, '[', '', ']')}){id}}`),
  ],
  [
    'depth 182',
    'on depth',
    () => request(`{orders{${nest(60, 'nodes{customer{orders{', 'totalCount', '}}}')}}}`),
  ],
  ['30,000 fields', 'on fields', () => request(`{viewer{${' id'.repeat(30_000)}}}`)],
  ['1,999 like fields', 'comparisons', () => request(`{viewer{${' id'.repeat(1_999)}}}`)],
  [
    '1,900 sibling fragments',
    'comparisons',
    () =>
      request(
        `{viewer{${times(1_900, (n) => `...f${n}`)}}} ${fragments(1_900, 'User', () => 'id')}`,
      ),
  ],
  [
    'fragments that double 90 times',
    'on fields',
    () =>
      request(
        `{viewer{...f0}} ${fragments(91, 'User', (n) => (n < 90 ? `...f${n + 1} ...f${n + 1}` : 'id'))}`,
      ),
  ],
  [
    'a chain of 2,500 fragments',
    'nested fragments',
    () =>
      request(
        `{viewer{...f0}} ${fragments(2_500, 'User', (n) => (n < 2_499 ? `...f${n + 1}` : 'id'))}`,
      ),
  ],
  [
    '1,500 operations that share 15,000 variables',
    'fragments expand to',
    () =>
      request(
        `${times(1_500, (n) => `query q${n}($a:ID!){...f}`)} fragment f on Query{nodes(ids:[${'$a'.repeat(15_000)}]){id}}`,
      ),
  ],
  [
    'introspection under 1,900 aliases',
    'worst-case rows',
    () => request(`{__schema{types{fields{args{${times(1_900, (n) => `a${n}:description`)}}}}}}`),
  ],
  [
    'a billion rows',
    'worst-case rows',
    () =>
      request(
        '{tags(first:1000){nodes{posts(first:1000){nodes{answers(first:1000){nodes{id}}}}}}}',
      ),
  ],
  [
    '400,000 rows of 1,900 fields',
    'worst-case rows',
    () =>
      request(
        `{tags(first:400){nodes{posts(first:1000){nodes{${times(1_900, (n) => `a${n}:id`)}}}}}}`,
      ),
  ],
  [
    'a 50 KB alias on 1,000 rows of 25',
    'worst-case rows',
    () => request(`{tags(first:1000){nodes{posts{nodes{${'a'.repeat(50_000)}:id}}}}}`),
  ],
  [
    'node under 1,000 aliases',
    'each type',
    () => request(`{${times(1_000, (n) => `a${n}:node(id:""){id}`)}}`),
  ],
  [
    'a filter nested 100,000 times',
    'nesting in a variable',
    () => filtered(nest(100_000, '{"not":', '{}', '}')),
  ],
  [
    '400,000 or branches',
    'values in one list',
    () => filtered(`{"or":[${times(400_000, () => '{}', ',')}]}`),
  ],
  [
    '400,000 or branches in 100 lists',
    'terms in filters',
    () =>
      filtered(`{"or":[${times(100, () => `{"or":[${times(4_000, () => '{}', ',')}]}`, ',')}]}`),
  ],
  [
    '900,000 values in a list',
    'values in one list',
    () => filtered(`{"name":{"in":[${times(9e5, () => '"a"', ',')}]}}`),
  ],
  [
    'a 9 MB variable under 900 aliases',
    'characters in variables',
    () =>
      request(
        `query($a:String){${times(900, (n) => `a${n}:tag(name:$a){id}`)}}`,
        `{"a":"${'a'.repeat(9e6)}"}`,
      ),
  ],
  [
    '50,000 unknown fields in a filter',
    'fields in one object',
    () => filtered(`{${times(5e4, (n) => `"a${n}":1`, ',')}}`),
  ],
  [
    '700,000 unknown fields in a filter',
    'different names',
    () => filtered(`{${times(7e5, (n) => `"a${n}":1`, ',')}}`),
  ],
  [
    'an upsert of 400,000 rows',
    'rows in one upsert',
    () =>
      request(
        'mutation($a:[TagInput!]!){upsertTags(inputs:$a){created}}',
        `{"a":[${times(400_000, (n) => `{"name":"${n}"}`, ',')}]}`,
      ),
  ],
  [
    '10 MB of empty objects',
    'values in a request body',
    () =>
      request(
        'mutation($a:[TagInput!]!){upsertTags(inputs:$a){created}}',
        `{"a":[${'{},'.repeat(3_300_000)}{}]}`,
      ),
  ],
];
