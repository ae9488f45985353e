type Write = (fields: object, message: string) => void;

/** The part of pino that the agent uses. */
export interface Log {
  readonly debug: Write;
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}
