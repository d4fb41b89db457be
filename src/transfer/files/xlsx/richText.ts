/** How a workbook writes a character that XML cannot hold: `_x000D_`. */
const ESCAPED_CHARACTER = /_x([0-9a-f]{4})_/gi;

/** Joins the runs of one value, leaving out the phonetic hints that Japanese text carries. */
export class RichText {
  private text = '';
  private inRun = false;
  private inHint = false;
  private readonly runElements: readonly string[];

  constructor(...runElements: string[]) {
    this.runElements = runElements;
  }

  get length(): number {
    return this.text.length;
  }

  readonly open = (name: string): void => {
    if (name === 'rPh') this.inHint = true;
    this.inRun = !this.inHint && this.runElements.includes(name);
  };

  readonly add = (text: string): void => {
    if (this.inRun) this.text += text;
  };

  readonly close = (name: string): void => {
    if (name === 'rPh') this.inHint = false;
    this.inRun = false;
  };

  /** The value so far, without outer spaces, as in a CSV cell that has no quotes. */
  take(): string {
    const { text } = this;
    this.text = '';
    // XML counts any line end as LF; a CR that is meant comes escaped.
    return text
      .replaceAll('\r\n', '\n')
      .replace(ESCAPED_CHARACTER, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      .trim();
  }
}
