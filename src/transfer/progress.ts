/** How far the work on one file is. */
export interface Progress {
  readonly file: string;
  readonly rows: number;
  /** Unknown while the file is first read, and in an export. */
  readonly total?: number;
}

export type ProgressListener = (progress: Progress) => void;
