import { strToU8, zipSync } from 'fflate';

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const escapeXml = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * An xlsx file with a sheet for each entry. A cell is text, a number, a boolean, null,
 * `{ number, format }`, or `{ xml }` for what follows the cell's address.
 */
export function workbook(sheets, { date1904 = false, hidden = [], merges = [], parts = {} } = {}) {
  const strings = [];
  const formats = [];

  function cell(value, address) {
    if (value === null) return '';
    const start = `<c r="${address}"`;
    if (typeof value === 'string') return `${start} t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (typeof value === 'boolean') return `${start} t="b"><v>${Number(value)}</v></c>`;
    if (typeof value === 'number') return `${start}><v>${value}</v></c>`;
    if (value.xml) return `${start} ${value.xml}</c>`;
    return `${start} s="${formats.push(value.format)}"><v>${value.number}</v></c>`;
  }
  const row = (cells, line) =>
    `<row r="${line}">${cells.map((value, i) => cell(value, String.fromCharCode(65 + i) + line)).join('')}</row>`;
  const relationship = (id, type, target) =>
    `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`;

  const names = Object.keys(sheets);
  const files = Object.fromEntries(
    names.map((name, i) => [
      `xl/worksheets/sheet${i}.xml`,
      `<worksheet ${MAIN}><sheetData>${sheets[name].map((cells, j) => row(cells, j + 1)).join('')}</sheetData><mergeCells>${merges.map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells></worksheet>`,
    ]),
  );
  files['xl/workbook.xml'] = `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}">
    <workbookPr date1904="${date1904}"/>
    <sheets>${names.map((name, i) => `<sheet name="${name}" state="${hidden.includes(name) ? 'hidden' : 'visible'}" r:id="s${i}"/>`).join('')}</sheets>
  </workbook>`;
  files['xl/_rels/workbook.xml.rels'] = `<Relationships>
    ${names.map((_, i) => relationship(`s${i}`, 'worksheet', `worksheets/sheet${i}.xml`)).join('')}
    ${relationship('t', 'sharedStrings', '/xl/sharedStrings.xml')}
    ${relationship('u', 'styles', 'styles.xml')}
  </Relationships>`;
  files['xl/sharedStrings.xml'] =
    `<sst ${MAIN}>${strings.map((text) => `<si><t>${escapeXml(text)}</t></si>`).join('')}</sst>`;
  // A format is the number of a built-in one, or a pattern.
  const idOf = (format, i) => (typeof format === 'number' ? format : 164 + i);
  files['xl/styles.xml'] = `<styleSheet ${MAIN}>
    <numFmts>${formats.map((format, i) => (typeof format === 'number' ? '' : `<numFmt numFmtId="${164 + i}" formatCode="${format}"/>`)).join('')}</numFmts>
    <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
    <cellXfs><xf numFmtId="0"/>${formats.map((format, i) => `<xf numFmtId="${idOf(format, i)}"/>`).join('')}</cellXfs>
  </styleSheet>`;

  const entries = Object.entries({ ...files, ...parts }).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 1 }));
}
