/** A byte stream to a device, used once: reconnecting opens a fresh one. */
export interface Link {
  /** `written` is called once the bytes have left this process. */
  write(text: string, written?: () => void): void;
  close(): Promise<void>;
}

export interface LinkListener {
  data(bytes: Buffer): void;
  closed(reason: string): void;
}

/** Rejects with a message that gives the cause and the remedy. */
export type OpenLink = (listener: LinkListener) => Promise<Link>;

/** Cuts a byte stream into lines, with the same result however it is split. Blank and overlong lines are dropped. */
export class LineSplitter {
  private partial = '';

  constructor(private readonly maxLength: number) {}

  push(bytes: Buffer): string[] {
    const lines = (this.partial + bytes.toString('latin1')).split(/[\r\n]+/);
    this.partial = (lines.pop() ?? '').slice(0, this.maxLength + 1);
    return lines.filter((line) => line !== '' && line.length <= this.maxLength);
  }
}
