import { parse as parsePath, posix } from 'node:path';
import { getFormatFromId } from 'numfmt';
import { refusal } from '../../problems.js';
import type { MergeListener, Row, Table } from '../table.js';
import { Archive } from './archive.js';
import { numberFormat, type NumberFormat } from './numberFormat.js';
import { RichText } from './richText.js';
import { sheetRows, type Workbook } from './sheetRows.js';

export const NOT_A_WORKBOOK = 'This is not an .xlsx workbook. Save it as one.';

const WORKBOOK_PART = 'xl/workbook.xml';
const RELATIONSHIPS_PART = 'xl/_rels/workbook.xml.rels';

interface Relationship {
  readonly id?: string;
  readonly type: string;
  readonly part: string;
}

interface Sheet {
  readonly name: string;
  readonly id?: string;
  readonly hidden: boolean;
}

/** A table for each sheet of an xlsx file that holds anything. */
export async function workbookTables(path: string): Promise<Table[]> {
  const archive = await Archive.open(path);
  if (!archive.has(WORKBOOK_PART)) {
    throw refusal({ file: archive.file, message: NOT_A_WORKBOOK });
  }
  const relationships = await readRelationships(archive);
  const partOf = (wanted: string): string | undefined =>
    relationships.find(({ type }) => type === wanted)?.part;
  const { sheets, from1904 } = await readSheets(archive);
  const workbook: Workbook = {
    archive,
    strings: await readStrings(archive, partOf('sharedStrings')),
    formats: await readFormats(archive, partOf('styles'), from1904),
  };

  const tables: Table[] = [];
  for (const { name, id, hidden } of sheets) {
    const target = relationships.find((relationship) => relationship.id === id);
    if (target?.type !== 'worksheet') continue;
    const label = `${archive.file}[${name}]`;
    const rows = (_from?: number, onMerge?: MergeListener): AsyncGenerator<Row[]> =>
      sheetRows(workbook, target.part, label, onMerge);
    if (await isEmpty(rows())) continue;
    const layouts: Table['layouts'] = () => Promise.resolve([{ rows }]);
    tables.push({ label, names: [name], incidental: hidden, layouts });
  }
  // A lone sheet is often still called "Sheet1", and the file says what it is.
  const lone = tables.filter(({ incidental }) => !incidental).length === 1;
  return tables.map((table) =>
    lone && !table.incidental ? { ...table, names: [...table.names, parsePath(path).name] } : table,
  );
}

async function isEmpty(rows: AsyncGenerator<Row[]>): Promise<boolean> {
  const { done = false } = await rows.next();
  await rows.return(undefined);
  return done;
}

async function readRelationships(archive: Archive): Promise<Relationship[]> {
  const relationships: Relationship[] = [];
  await archive.load(RELATIONSHIPS_PART, {
    open(name, { Id: id, Type: type = '', Target: target = '' }) {
      if (name !== 'Relationship') return;
      const part = posix.resolve('/xl', target).slice(1);
      relationships.push({ id, type: posix.basename(type), part });
    },
  });
  return relationships;
}

async function readSheets(archive: Archive): Promise<{ sheets: Sheet[]; from1904: boolean }> {
  const sheets: Sheet[] = [];
  let from1904 = false;
  await archive.load(WORKBOOK_PART, {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) from1904 = true;
      if (element !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      sheets.push({ name, id, hidden: state !== 'visible' });
    },
  });
  return { sheets, from1904 };
}

async function readStrings(archive: Archive, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  const text = new RichText('t');
  if (part === undefined) return strings;
  await archive.load(part, {
    open: text.open,
    text: text.add,
    close(name) {
      text.close(name);
      if (name === 'si') strings.push(text.take());
    },
  });
  return strings;
}

/** The number format of each cell style. */
async function readFormats(
  archive: Archive,
  part: string | undefined,
  from1904: boolean,
): Promise<NumberFormat[]> {
  if (part === undefined) return [];
  const custom = new Map<number, string>();
  const ids: number[] = [];
  let parent = '';
  await archive.load(part, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (name.endsWith('Xfs') || name === 'numFmts' || name === 'dxfs') parent = name;
      if (name === 'numFmt' && parent === 'numFmts') custom.set(Number(numFmtId), formatCode);
      if (name === 'xf' && parent === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => numberFormat(custom.get(id) ?? getFormatFromId(id), from1904));
}
